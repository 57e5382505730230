// Deletes the automatic master entries that no detail uses, and counts long chains again, in one transaction, beside
// running programs.
#pragma once

#include <cstdio>

#include "core/base/clock.h"
#include "core/base/findings.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

// The log, which each run adds to. Every failure is an output error that names the file.
class CleanLog {
 public:
  // Throws a usage error for a file that is not text.
  explicit CleanLog(FilePath path);

  // The line begins with the time.
  void add(std::string_view line);
  // Afterwards the lines survive a power cut.
  void save();

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };
  [[noreturn]] void fail() const;

  FilePath path_;
  std::unique_ptr<std::FILE, Closer> file_;
};

struct CleanOptions {
  bool dryRun = false;
  // For other writers' transactions to end.
  Seconds longestWait{600};
};

struct CleanedSet {
  std::string set;
  std::string table;
  // Before the run.
  std::uint64_t entries = 0;
  // Or, in a dry run, to be deleted.
  std::uint64_t deleted = 0;
};

struct CleanReport {
  bool dryRun = false;
  std::vector<CleanedSet> sets;
  // The counts in OT_CHAIN that were wrong, and unless this is a dry run no longer are.
  std::uint64_t wrongCounts = 0;

  [[nodiscard]] std::uint64_t deleted() const;
  // "Deleted 2 entries."
  [[nodiscard]] std::string summary() const;
};

// The log has each entry before its deletion is committed, and the summary after.
CleanReport cleanAutomaticMasters(const Target& target, const StoredCatalog& catalog, const CleanOptions& options,
                                  CleanLog& log, Findings& findings);

}  // namespace tf
