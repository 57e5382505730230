// A tape's contents, as text and as JSON.
#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/base/text_table.h"
#include "rootfile/tape/tape_contents.h"

namespace tf {
namespace {

constexpr FindingKind kTapeFile{"tape-file", Severity::Fault};
constexpr FindingKind kTapeMissingSets{"tape-missing-sets", Severity::Warning};

class TapeFileKinds {
 public:
  explicit TapeFileKinds(const StoreTape& tape) {
    for (const TapeDatabase& database : tape.databases()) {
      for (const TapeFile* file : database.files) kinds_[file] = file == database.files.front() ? "root" : "data set";
    }
  }

  [[nodiscard]] std::string of(const TapeFile* file) const {
    const auto found = kinds_.find(file);
    return std::string(found != kinds_.end() ? found->second : "other");
  }

 private:
  std::map<const TapeFile*, std::string_view> kinds_;
};

}  // namespace

std::string formatTapeListing(const StoreTape& tape, const std::vector<const TapeFile*>& files) {
  const TapeFileKinds kinds(tape);
  std::vector<std::vector<std::string>> rows{{"File", "Kind", "State", "Code", "Records", "Bytes"}};
  for (const TapeFile* file : files) {
    const bool sound = file->problem.empty();
    rows.push_back({file->name.text(), kinds.of(file), sound ? "sound" : "unreadable",
                    file->label ? fmt::format("{}", file->label->code) : "-",
                    file->label ? std::to_string(file->label->records) : "-",
                    sound ? std::to_string(file->extent.bytes()) : "-"});
  }
  std::vector<std::string> names;
  for (const TapeDatabase& database : tape.databases()) names.push_back(database.name.text());
  return fmt::format("{}\n{} holds {} and {}{}{}.\n", formatTextTable(rows, 3), tape.path().string(),
                     counted(tape.files().size(), "file"), counted(names.size(), "database"), names.empty() ? "" : ": ",
                     join(names, ", "));
}

Json tapeListingJson(const StoreTape& tape, const std::vector<const TapeFile*>& files) {
  const TapeFileKinds kinds(tape);
  const auto fileJson = [&](const TapeFile* file) {
    Json json =
        Json::object({{"name", file->name.text()}, {"kind", kinds.of(file)}, {"stored_bytes", file->storedBytes}});
    if (file->label) {
      json.set("code", raw(file->label->code));
      json.set("records", file->label->records);
    }
    if (file->problem.empty()) {
      json.set("bytes", file->extent.bytes());
    } else {
      json.set("problem", file->problem);
    }
    return json;
  };
  const auto nameOf = [](const TapeDatabase& database) { return Json(database.name.text()); };
  return Json::object({{"tape", tape.path().string()},
                       {"last_reel", !tape.continuesOnAnotherReel()},
                       {"databases", Json::arrayOf(tape.databases(), nameOf)},
                       {"files", Json::arrayOf(files, fileJson)}});
}

void reportTapeProblems(const StoreTape& tape, const std::vector<const TapeFile*>& files, Findings& findings) {
  for (const TapeFile* file : files) {
    if (!file->problem.empty()) findings.add({kTapeFile, {}, fmt::format("{}: {}", file->name.text(), file->problem)});
  }
  for (const TapeDatabase& database : tape.databases()) {
    if (database.missingSets.empty() || std::ranges::find(files, database.files.front()) == files.end()) continue;
    findings.add(
        {kTapeMissingSets, {}, fmt::format("{} lacks {}", database.name.text(), join(database.missingSets, ", "))});
  }
}

}  // namespace tf
