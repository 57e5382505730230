#include "image/housekeeping/clean.h"

#include <algorithm>
#include <cerrno>
#include <set>

#include "core/base/text.h"
#include "core/dialects/chain_keeping.h"
#include "core/target/administration.h"
#include "core/target/editor.h"
#include "core/target/security.h"
#include "core/target/session.h"
#include "core/transfer/content_digest.h"
#include "core/transfer/stored_chains.h"
#include "core/transfer/target_rows.h"
#include "image/catalog/stored_catalog.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/source/ti_file.h"

namespace tf {
namespace {

constexpr FindingKind kDetailLeftOut{"clean-skipped", Severity::Warning};
constexpr FindingKind kLogCutShort{"log-incomplete", Severity::Warning};

// A list of sequence numbers as SQL: "3,4,9".
using NumberList = std::string;

// Each list is short enough for a statement.
std::vector<NumberList> listsOf(RowReader& rows) {
  constexpr std::size_t kPerList = 5000;
  std::vector<NumberList> lists;
  for (std::size_t count = 0; rows.next(); ++count) {
    if (count % kPerList == 0) lists.emplace_back();
    lists.back() += fmt::format("{}{}", lists.back().empty() ? "" : ",", rows.row()[0].integer());
  }
  return lists;
}

// The entries of one automatic master that nothing refers to: no detail, and no foreign key that others have added.
class UnusedEntries {
 public:
  UnusedEntries(const Administration& administration, const LiveTable& master, const Plan& plan)
      : master_(master),
        name_(master.dialect.qualified(master.schema, master.table)),
        sequence_(master.table.columns[master.table.sequenceColumn()].name),
        wordsToLock_(administration.wordsToLockFreeRows()) {
    const auto exclude = [this](std::string_view users) {
      isUnused_ += fmt::format(" AND NOT EXISTS (SELECT 1 FROM {})", users);
    };
    for (const auto& [child, link] : plan.childrenOf(master.table.id)) {
      exclude(fmt::format("{} user$ WHERE user$.{} = master$.{}", master.dialect.qualified(master.schema, *child),
                          child->columns[link->column].name, master.table.key().name));
    }
    for (const std::string& users :
         administration.othersReferences(master.connection, {plan, master.schema}, master.table))
      exclude(users);
  }

  // In order. It needs a transaction.
  [[nodiscard]] std::vector<NumberList> find() const {
    return listsOf(*master_.connection.stream(
        fmt::format("SELECT {} FROM {} master$ WHERE {} ORDER BY 1", sequence_, name_, isUnused_), {}));
  }

  // Those that are still unused, and that no other transaction has locked. They then stay so until this one ends.
  [[nodiscard]] NumberList lockIfUnused(const NumberList& numbers) const {
    // Whoever has locked an entry is about to use it. The check for uses is a second statement, since only one that
    // starts after the locks are taken is sure to see every use that was committed before.
    return among(wordsToLock_.empty() ? numbers : among(numbers, wordsToLock_), "AND " + isUnused_);
  }

  // With their kept bytes. Throws an output error if one stays.
  void remove(const NumberList& numbers) const {
    master_.connection.executeAll(
        {fmt::format("DELETE FROM {} WHERE TABLE_NAME = '{}' AND SEQ_NO IN ({})",
                     master_.dialect.qualified(master_.schema, catalogTable(CatalogTable::Kept)), master_.table.name,
                     numbers),
         fmt::format("DELETE FROM {} WHERE {} IN ({})", name_, sequence_, numbers)});
    if (master_.connection.integer(fmt::format("SELECT count(*) FROM {} WHERE {} IN ({})", name_, sequence_, numbers)) >
        0) {
      throw outputError(
          "{} still has rows that were deleted, so the run is undone; has it a trigger, rule or policy of yours?",
          master_.table.name);
    }
  }

 private:
  [[nodiscard]] NumberList among(const NumberList& numbers, std::string_view ending) const {
    if (numbers.empty()) return "";
    const std::vector<NumberList> lists = listsOf(*master_.connection.query(
        fmt::format("SELECT {0} FROM {1} master$ WHERE {0} IN ({2}) {3}", sequence_, name_, numbers, ending), {}));
    return lists.empty() ? "" : lists[0];
  }

  LiveTable master_;
  std::string name_;
  std::string sequence_;
  std::string_view wordsToLock_;
  // A condition on the row master$.
  std::string isUnused_ = "1 = 1";
};

// The search reads whole tables, so it comes first and keeps no one waiting. Writers wait only while what it found is
// checked again and deleted.
class Cleaning {
 public:
  Cleaning(const Target& target, Connection& connection, std::string schema, CleanLog& log, CleanReport& report)
      : target_(target), connection_(connection), schema_(std::move(schema)), log_(log), report_(report) {}

  // False if every entry is in use, and OT_CHAIN needs nothing.
  bool search(Findings& findings) {
    const Transaction snapshot(connection_, Intent::Read);
    catalog_ = readCatalog(target_, connection_, schema_);
    for (std::size_t i = 0; i < catalog_.plan.tables.size(); ++i) {
      const Table& table = catalog_.plan.tables[i];
      if (catalog_.plan.format != CatalogFormat::First && !table.links.empty()) checkCounts(i);
      if (table.kind != TableKind::AutomaticParent) continue;
      if (catalog_.plan.childrenOf(table.id).size() < catalog_.model.set(setOf(table)).chainHeads) {
        findings.add({kDetailLeftOut, {table.sourceName}, "one of its details has no table, so its entries stay"});
        continue;
      }
      Tables read{&table};
      for (const ChildLink& user : catalog_.plan.childrenOf(table.id)) read.push_back(user.child);
      target_.security().requireAllRowsVisible(connection_, schema_, read);
      const std::int64_t entries =
          connection_.integer("SELECT count(*) FROM " + target_.dialect().qualified(schema_, table));
      CleanedSet& set =
          report_.sets.emplace_back(CleanedSet{table.sourceName, table.name, static_cast<std::uint64_t>(entries)});
      found_.push_back({i, UnusedEntries(*administration_, liveOf(table), catalog_.plan).find()});
      if (!report_.dryRun) continue;
      for (const NumberList& numbers : found_.back().lists) logEntries(table, numbers, set);
    }
    return !chainWork_.empty() || std::ranges::any_of(found_, [](const Found& found) { return !found.lists.empty(); });
  }

  void remove(Seconds longestWait) {
    const std::unique_ptr<Session> session = target_.session();
    const std::unique_ptr<Transaction> transaction =
        session->lockTables(connection_, schema_, tablesToLock(), longestWait);
    if (!transaction) {
      throw outputError("{}: another program's transaction has not ended; try later, or raise --wait",
                        target_.description());
    }
    StoredCatalog now = readCatalog(target_, connection_, schema_);
    if (now.model != catalog_.model)
      throw outputError("the structure of {} changed during this run; run it again", now.plan.database);
    bool digestsChanged = false;
    for (std::size_t i = 0; i < found_.size(); ++i) {
      Table& table = now.plan.tables.at(found_[i].table);
      const UnusedEntries unused(*administration_, liveOf(table), now.plan);
      for (const NumberList& candidates : found_[i].lists) {
        const NumberList numbers = unused.lockIfUnused(candidates);
        if (numbers.empty()) continue;
        const ContentDigest gone = logEntries(table, numbers, report_.sets[i]);
        unused.remove(numbers);
        // The digest is a sum over the rows, so it then matches the table exactly if it did before.
        if (table.contentDigest) table.contentDigest = ContentDigest{raw(*table.contentDigest) - raw(gone)};
        digestsChanged |= table.contentDigest.has_value();
      }
    }
    for (const ChainWork& work : chainWork_) {
      const Table& table = now.plan.tables.at(work.table);
      if (work.recounts) {
        connection_.executeAll(recountChains(target_.dialect(), now.plannedSchema(), table, Recount::Afresh));
      } else {
        sweepChainRows(liveOf(table));
      }
    }
    if (digestsChanged) storeCatalog(connection_, target_.dialect(), now);
    log_.save();
    session->announceChange(connection_, schema_);
    transaction->commit();
  }

 private:
  // One for each of CleanReport::sets.
  struct Found {
    // An index into Plan::tables.
    std::size_t table = 0;
    std::vector<NumberList> lists;
  };

  // A table whose rows in OT_CHAIN need work. Counting again keeps writers waiting, so a sweep does where it can.
  struct ChainWork {
    std::size_t table = 0;
    bool recounts = false;
  };

  [[nodiscard]] LiveTable liveOf(const Table& table) const { return {connection_, target_.dialect(), schema_, table}; }

  void checkCounts(std::size_t index) {
    const Table& table = catalog_.plan.tables[index];
    // Counting again would take hidden rows for missing ones.
    const bool recounts =
        !target_.security().whyRowsMayBeHidden(connection_, schema_, {&table}) && needsRecount(liveOf(table));
    if (recounts || needsSweep(liveOf(table))) chainWork_.push_back({index, recounts});
    if (!recounts) return;
    forEachMiscount(liveOf(table), [&](const Miscount& chain) {
      ++report_.wrongCounts;
      log_.add(fmt::format("  {} path {}: a chain of {} was counted as {}", table.sourceName, chain.link + 1,
                           chain.rows, chain.stored));
    });
  }

  [[nodiscard]] std::vector<std::string> tablesToLock() const {
    std::set<std::string> names;
    for (const ChainWork& work : chainWork_) {
      names.insert(target_.dialect().qualified(schema_, catalog_.plan.tables[work.table]));
      // Readers store counts too.
      names.insert(target_.dialect().qualified(schema_, catalogTable(CatalogTable::Chain)));
    }
    for (const Found& found : found_) {
      if (found.lists.empty()) continue;
      for (const ChildLink& user : catalog_.plan.childrenOf(catalog_.plan.tables[found.table].id))
        names.insert(target_.dialect().qualified(schema_, *user.child));
    }
    return {names.begin(), names.end()};
  }

  // Logs and counts the entries, and returns their part of the table's digest.
  ContentDigest logEntries(const Table& table, const NumberList& numbers, CleanedSet& set) {
    ContentSum sum;
    for (TargetRows rows(liveOf(table), {.among = numbers}); rows.next(); ++set.deleted) {
      sum.addRow(table, rows, hashBytes(rows.entry()));
      log_.add(fmt::format("  {} record {}: {}", table.sourceName, rows.sequence(),
                           describe(rows.row()[table.keyColumn.value_or(0)])));
    }
    return sum.digest();
  }

  const Target& target_;
  std::unique_ptr<Administration> administration_ = target_.administration();
  Connection& connection_;
  std::string schema_;
  CleanLog& log_;
  CleanReport& report_;
  StoredCatalog catalog_;
  std::vector<Found> found_;
  std::vector<ChainWork> chainWork_;
};

// The deletions have been committed or undone by now, so a log that cannot be written is only a warning.
void closeLog(CleanLog& log, const std::vector<std::string>& lines, Findings& findings) {
  try {
    for (const std::string& line : lines) log.add(line);
    log.save();
  } catch (const Error& error) {
    findings.add({kLogCutShort, {}, error.what()});
  }
}

}  // namespace

CleanLog::CleanLog(FilePath path) : path_(std::move(path)) {
  constexpr std::uint64_t kOpeningBytes = 512;
  std::error_code ignored;
  if (is_regular_file(path_, ignored) &&
      (asText(InputFile(path_).head(kOpeningBytes)).find('\0') != std::string_view::npos || isTiFile(path_)))
    throw usageError("{} exists and is not a log, so it is left alone; name another file", path_.string());
  if (!exists(path_, ignored)) createFolders(resolvedPath(path_).parent_path());
  file_.reset(std::fopen(path_.c_str(), "ae"));
  if (!file_) fail();
}

void CleanLog::add(std::string_view line) {
  const std::string text = fmt::format("{} {}\n", localTimeNow("%Y-%m-%d %H:%M:%S"), printable(line));
  if (std::fputs(text.c_str(), file_.get()) < 0) fail();
}

void CleanLog::save() {
  // A pipe or a terminal cannot be synced.
  if (std::fflush(file_.get()) != 0 || (::fsync(::fileno(file_.get())) != 0 && errno != EINVAL)) fail();
}

void CleanLog::fail() const { throw outputError("cannot write {}: {}", path_.string(), systemCause()); }

std::uint64_t CleanReport::deleted() const {
  std::uint64_t total = 0;
  for (const CleanedSet& set : sets) total += set.deleted;
  return total;
}

std::string CleanReport::summary() const {
  const std::string mended =
      wrongCounts == 0 ? ""
                       : fmt::format(", and {} {}", dryRun ? "mend" : "mended", counted(wrongCounts, "chain count"));
  return fmt::format("{} {}{}.", dryRun ? "Would delete" : "Deleted", counted(deleted(), "entry", "entries"), mended);
}

CleanReport cleanAutomaticMasters(const Target& target, const StoredCatalog& catalog, const CleanOptions& options,
                                  CleanLog& log, Findings& findings) {
  CleanReport report{options.dryRun};
  log.add(fmt::format("{} {} in {}", options.dryRun ? "Dry run on" : "Cleaning", catalog.plan.database,
                      target.description()));
  log.save();
  try {
    if (options.dryRun) {
      Cleaning(target, *target.connect(Intent::Read), catalog.schema, log, report).search(findings);
    } else {
      const std::unique_ptr<LiveEdit> edit = target.editor()->open(EditPurpose::Change);
      Cleaning cleaning(target, edit->connection(), catalog.schema, log, report);
      if (cleaning.search(findings)) cleaning.remove(options.longestWait);
    }
  } catch (const Error& error) {
    closeLog(log, {fmt::format("Failed: {}", error.what())}, findings);
    throw;
  }
  std::vector<std::string> lines;
  for (const CleanedSet& set : report.sets)
    lines.push_back(fmt::format("{}: {} of {} unused", set.set, set.deleted, counted(set.entries, "entry", "entries")));
  lines.push_back(report.summary());
  closeLog(log, lines, findings);
  return report;
}

}  // namespace tf
