#include <algorithm>

#include "core/base/text.h"
#include "core/base/text_table.h"
#include "core/cli/word_commands.h"
#include "image/catalog/live_options.h"
#include "image/emulator/locks/wait_listing.h"

namespace tf {
namespace {

constexpr std::string_view kHelp =
    "LIST       List libot's connections\n"
    "KILL id    End the one with this id\n"
    "STOPALL    End them all\n"
    "HOST name  Turn to PostgreSQL on another host\n"
    "APPL port  Turn to PostgreSQL on another port\n"
    "EXIT       Leave\n";

using Opens = std::vector<ListedOpen>;

Json opensJson(const Opens& opens) {
  return Json::arrayOf(opens, [](const ListedOpen& open) { return jsonOf(open); });
}

class Console {
 public:
  Console(const Program& program, const LiveOptions& live) : program_(program), live_(live) {}

  std::string answer(const CommandWords& words) {
    const std::string& verb = words[0];
    if (verb == "HELP") return std::string(kHelp);
    // It sizes a listener's pool, and there is no listener.
    if (verb == "SETQ") return {};
    if (verb == "LIST" && words.size() == 1) return list();
    if (verb == "STOPALL" && words.size() == 1) return end(std::nullopt);
    if (verb == "KILL" && words.size() == 2) return end(words[1]);
    if ((verb == "HOST" || verb == "APPL") && words.size() == 2) {
      turnTo(verb == "HOST" ? "host" : "port", words[1]);
      return {};
    }
    throw usageError("the commands are LIST, KILL id, STOPALL, HOST name, APPL port, HELP and EXIT");
  }

 private:
  void turnTo(std::string_view setting, const std::string& value) {
    std::string address = scope().target.reveal();
    if (makeTarget(address)->file()) throw usageError("{} is a SQLite file, which has no {}", address, setting);
    if (value.find_first_of("&=?%@") != std::string::npos) throw usageError("that is not a {}", setting);
    addUrlSetting(address, setting, value);
    scope().target = Secret(address);
  }

  ListingScope& scope() {
    if (!scope_) scope_ = findListingScope(live_.target, live_.database);
    return *scope_;
  }

  LockListing readListing() {
    return {*targetWithLogon(scope().target.reveal(), Logon::parse(live_.logon)), scope().database};
  }

  std::string list() {
    const Opens opens = readListing().opens();
    if (program_.wantsJson()) return program_.reportText(Json::object({{"users", opensJson(opens)}}));
    std::vector<std::vector<std::string>> rows{{"ID", "DATABASE", "PIN", "PROGRAM", "HOST", "LOGON", "MODE"}};
    for (const ListedOpen& open : opens) {
      rows.push_back({std::to_string(open.client.id), open.database, std::to_string(open.client.pid),
                      open.client.program, open.client.host, open.client.logon, std::to_string(raw(open.mode))});
    }
    return opens.empty() ? "No users.\n" : formatTextTable(rows, 6);
  }

  std::string end(const std::optional<std::string>& id) {
    LockListing listing = readListing();
    Opens chosen = listing.opens();
    std::erase_if(chosen, [&](const ListedOpen& open) { return id && *id != std::to_string(open.client.id); });
    if (id && chosen.empty()) throw usageError("no connection of libot's has that id; LIST shows them");
    // Waiters go first, or they would get the locks and set to work.
    const std::vector<ListedWait> waits = listing.waits();
    std::stable_partition(chosen.begin(), chosen.end(), [&](const ListedOpen& open) {
      return std::ranges::count(waits, open.client.slot,
                                [](const ListedWait& wait) { return wait.waiter.client.slot; }) > 0;
    });
    std::vector<std::string> failures;
    for (const ListedOpen& open : chosen) {
      try {
        listing.terminate(open);
      } catch (const Error& error) {
        failures.emplace_back(error.what());
      }
    }
    const std::string summary = fmt::format("Ended {}", counted(chosen.size() - failures.size(), "connection"));
    if (!failures.empty()) throw outputError("{}\n{} of {}", join(failures, "\n"), summary, chosen.size());
    return program_.wantsJson() ? program_.reportText(Json::object({{"ended", opensJson(chosen)}})) : summary + ".\n";
  }

  const Program& program_;
  const LiveOptions& live_;
  std::optional<ListingScope> scope_;
};

ExitCode run(const Program& program, const LiveOptions& live, CommandWords command) {
  Console console(program, live);
  // The manual's one argument is the port.
  if (!command.empty() && std::ranges::all_of(command[0], isDigit)) {
    console.answer({"APPL", command[0]});
    command.erase(command.begin());
  }
  WordCommands::serve(command, "LANUTIL>> ", [&](const CommandWords& words) { return console.answer(words); });
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program(
      {"lanutil", "Lists and ends the connections that programs have through libot.", "lanutil --target music.db list"},
      argc, argv);
  tf::LiveOptions live;
  tf::WordCommands commands;
  commands.declare(program.options(), "LIST, KILL id or STOPALL; by default, standard input's");
  live.declareTarget(program.options());
  program.offerJson();
  return program.run([&] { return tf::run(program, live, commands.given()); });
}
