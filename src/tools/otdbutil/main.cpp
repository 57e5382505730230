#include "core/base/text.h"
#include "core/base/text_table.h"
#include "core/cli/word_commands.h"
#include "image/catalog/live_options.h"
#include "image/emulator/locks/wait_listing.h"

namespace tf {
namespace {

constexpr std::string_view kHelp =
    "SHOW [database] USERS  List the opens\n"
    "SHOW [database] LOCKS  List the locks that are held or awaited, and who waits for whom\n"
    "SHOW [database] ALL    List both\n"
    "EXIT                   Leave\n";

struct Arguments {
  LiveOptions live;
  WordCommands commands;
};

using Opens = std::vector<ListedOpen>;

std::string usersText(const Opens& opens) {
  std::vector<std::vector<std::string>> rows{{"PIN", "PATH", "EXECUTING PROGRAM", "HOST", "LOGON", "MODE"}};
  for (const ListedOpen& open : opens) {
    rows.push_back({std::to_string(open.client.pid), std::to_string(open.path), open.client.program, open.client.host,
                    open.client.logon, std::to_string(raw(open.mode))});
  }
  return rows.size() > 1 ? formatTextTable(rows, 5) : "No users.\n";
}

std::string waitsText(const std::vector<ListedWait>& waits) {
  std::vector<std::vector<std::string>> rows{{"WAITER", "WAITS FOR", "BEHIND"}};
  for (const ListedWait& wait : waits)
    rows.push_back({partyText(wait.waiter), awaitedText(wait), partyText(wait.holder)});
  return formatTextTable(rows, 3);
}

std::string locksText(const Opens& opens, const std::vector<ListedWait>& waits) {
  std::vector<std::vector<std::string>> rows{{"LOCKED ENTITY", "PIN", "PATH", "PROGRAM", "HOST", "STATE"}};
  for (const ListedOpen& open : opens) {
    for (const ListedLock& lock : open.locks) {
      rows.push_back({lockedEntity(lock), std::to_string(open.client.pid), std::to_string(open.path),
                      open.client.program, open.client.host, lock.waiting ? "waiting" : "held"});
    }
  }
  std::vector<std::string> parts;
  if (rows.size() > 1) parts.push_back(formatTextTable(rows, 6));
  if (!waits.empty()) parts.push_back(waitsText(waits));
  return parts.empty() ? "No locks.\n" : join(parts, "\n");
}

Json locksJson(const Opens& opens) {
  Json locks = Json::array();
  for (const ListedOpen& open : opens) {
    for (const ListedLock& lock : open.locks) locks.append(jsonOf(open, lock));
  }
  return locks;
}

std::string show(const Program& program, const LockListing& listing, std::string_view topic) {
  const std::vector<ListedWait> allWaits = topic == "USERS" ? std::vector<ListedWait>() : listing.waits();
  if (program.wantsJson()) {
    Json report = Json::object({{"databases", Json::arrayOf(listing.databases())}});
    if (topic != "LOCKS")
      report.set("users", Json::arrayOf(listing.opens(), [](const ListedOpen& open) { return jsonOf(open); }));
    if (topic != "USERS") {
      report.set("locks", locksJson(listing.opens()));
      report.set("waits", Json::arrayOf(allWaits, [](const ListedWait& wait) { return jsonOf(wait); }));
    }
    return program.reportText(report);
  }
  std::vector<std::string> parts;
  for (const std::string& database : listing.databases()) {
    Opens opens = listing.opens();
    std::erase_if(opens, [&](const ListedOpen& open) { return open.database != database; });
    std::vector<ListedWait> waits = allWaits;
    std::erase_if(waits, [&](const ListedWait& wait) { return wait.database != database; });
    parts.push_back(fmt::format("For database {}\n", database));
    if (topic != "LOCKS") parts.push_back(usersText(opens));
    if (topic != "USERS") parts.push_back(locksText(opens, waits));
  }
  return join(parts, "\n");
}

std::string answer(const Program& program, const LiveOptions& live, const CommandWords& words) {
  if (words[0] == "HELP") return std::string(kHelp);
  const std::string topic = upperCase(words.back());
  if (words[0] != "SHOW" || words.size() > 3 || (topic != "USERS" && topic != "LOCKS" && topic != "ALL"))
    throw usageError("the commands are SHOW [database] USERS, LOCKS or ALL; HELP; and EXIT");
  const ListingScope scope = findListingScope(live.target, words.size() == 3 ? words[1] : live.database);
  const std::unique_ptr<Target> target = targetWithLogon(scope.target.reveal(), Logon::parse(live.logon));
  return show(program, LockListing(*target, scope.database), topic);
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otdbutil", "Shows who has a database open through libot, their locks, and who waits for whom.",
                       "otdbutil --target music.db show music locks"},
                      argc, argv);
  tf::Arguments arguments;
  arguments.commands.declare(program.options(), "SHOW [database] USERS, LOCKS or ALL; by default, standard input's");
  arguments.live.declareTarget(program.options());
  program.offerJson();
  return program.run([&] {
    tf::WordCommands::serve(arguments.commands.given(), ">>",
                            [&](const tf::CommandWords& words) { return tf::answer(program, arguments.live, words); });
    return tf::ExitCode::Done;
  });
}
