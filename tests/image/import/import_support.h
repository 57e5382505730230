// Builds databases from exports that a test writes, and reads back what they hold.
#pragma once

#include "rootfile/source/source.h"
#include "support/assertions.h"

namespace tf::test {

using StoredEntries = std::vector<std::string>;

// In serial order.
inline StoredEntries storedEntries(const FilePath& root, std::string_view set) {
  Findings findings;
  const Source source(root, {}, findings);
  StoredEntries entries;
  for (SetScanner scanner(source.dataSet(source.model().findSet(set))); scanner.next();)
    entries.emplace_back(asText(scanner.entry()));
  return entries;
}

// The schema of a database TEST with one pathless detail, ROWS, which has all the items: "A, X4; B, I1;".
inline std::string flatSchema(std::string_view items, std::string_view entry) {
  return fmt::format(
      "BEGIN DATA BASE TEST;\nPASSWORDS:\nITEMS: {}\nSETS:\nNAME: ROWS, DETAIL;\nENTRY: {};\nCAPACITY: 9;\nEND.\n",
      items, entry);
}

struct ImportRun {
  using Files = std::map<std::string, std::string>;

  ImportRun(std::string_view schema, const Files& files, const std::vector<std::string>& options = {}) {
    std::filesystem::create_directory(folder / "data");
    writeFile(folder / "schema", schema);
    for (const auto& [name, contents] : files) writeFile(folder / "data" / name, contents);
    std::vector<std::string> arguments{"tibuild", "schema", "data", "-o", "out"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    outcome = runProgram(arguments, folder.path());
  }

  [[nodiscard]] FilePath root() const { return folder / "out" / "TEST"; }
  [[nodiscard]] StoredEntries entries(std::string_view set = "ROWS") const { return storedEntries(root(), set); }
  [[nodiscard]] std::string rejects(const std::string& file) const {
    return readFile(folder / "out" / (file + ".rejects"));
  }

  TempFolder folder;
  Outcome outcome;
};

}  // namespace tf::test
