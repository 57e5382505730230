#include "image/housekeeping/clean.h"

#include <set>

#include "core/base/text.h"
#include "core/target/row_security.h"
#include "core/transfer/content_digest.h"
#include "image/catalog/stored_catalog.h"
#include "image/housekeeping/quiet_details.h"
#include "image/housekeeping/unused_entries.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kDetailLeftOut{"clean-skipped", Severity::Warning};
constexpr FindingKind kLogCutShort{"log-incomplete", Severity::Warning};

// The search reads whole tables, so it comes first and keeps no one waiting. Writers wait only while what it found is
// checked again and deleted.
class Cleaning {
 public:
  Cleaning(const Target& target, Connection& connection, std::string schema, CleanLog& log, CleanReport& report)
      : target_(target), connection_(connection), schema_(std::move(schema)), log_(log), report_(report) {}

  // False if every entry is in use.
  bool search(Findings& findings) {
    const Transaction snapshot(connection_, Intent::Read);
    catalog_ = readCatalog(target_, connection_, schema_);
    for (std::size_t i = 0; i < catalog_.plan.tables.size(); ++i) {
      const Table& table = catalog_.plan.tables[i];
      if (table.kind != TableKind::AutomaticParent) continue;
      if (catalog_.plan.childrenOf(table.id).size() < catalog_.model.set(setOf(table)).chainHeads) {
        findings.add({kDetailLeftOut, {table.sourceName}, "one of its details has no table, so its entries stay"});
        continue;
      }
      Tables read{&table};
      for (const ChildLink& user : catalog_.plan.childrenOf(table.id)) read.push_back(user.child);
      requireAllRowsVisible(connection_, target_.dialect(), schema_, read);
      const std::int64_t entries =
          connection_.integer("SELECT count(*) FROM " + target_.dialect().qualified(schema_, table));
      CleanedSet& set =
          report_.sets.emplace_back(CleanedSet{table.sourceName, table.name, static_cast<std::uint64_t>(entries)});
      found_.push_back({i, UnusedEntries(liveOf(table), catalog_.plan).find()});
      if (!report_.dryRun) continue;
      for (const NumberList& numbers : found_.back().lists) note(table, numbers, set);
    }
    return std::ranges::any_of(found_, [](const Found& found) { return !found.lists.empty(); });
  }

  void remove(Seconds longestWait) {
    QuietDetails quiet(target_, connection_, schema_, detailsAtStake(), longestWait);
    StoredCatalog now = readCatalog(target_, connection_, schema_);
    if (now.model != catalog_.model)
      throw outputError("the structure of {} changed during this run; run it again", now.plan.database);
    bool digestsChanged = false;
    for (std::size_t i = 0; i < found_.size(); ++i) {
      Table& table = now.plan.tables.at(found_[i].table);
      const UnusedEntries unused(liveOf(table), now.plan);
      for (const NumberList& candidates : found_[i].lists) {
        const NumberList numbers = unused.claim(candidates);
        if (numbers.empty()) continue;
        const ContentDigest gone = note(table, numbers, report_.sets[i]);
        unused.remove(numbers);
        // The digest is a sum over the rows, so it then matches the table exactly if it did before.
        if (table.contentDigest) table.contentDigest = ContentDigest{raw(*table.contentDigest) - raw(gone)};
        digestsChanged |= table.contentDigest.has_value();
      }
    }
    if (digestsChanged) storeCatalog(connection_, target_.dialect(), now);
    log_.save();
    quiet.commit();
  }

 private:
  // For each set of the report.
  struct Found {
    // A place in Plan::tables.
    std::size_t table = 0;
    std::vector<NumberList> lists;
  };

  [[nodiscard]] LiveTable liveOf(const Table& table) const { return {connection_, target_.dialect(), schema_, table}; }

  [[nodiscard]] std::vector<std::string> detailsAtStake() const {
    std::set<std::string> names;
    for (const Found& found : found_) {
      if (found.lists.empty()) continue;
      for (const ChildLink& user : catalog_.plan.childrenOf(catalog_.plan.tables[found.table].id))
        names.insert(target_.dialect().qualified(schema_, *user.child));
    }
    return {names.begin(), names.end()};
  }

  // Logs and counts the entries, and returns their part of the table's digest.
  ContentDigest note(const Table& table, const NumberList& numbers, CleanedSet& set) {
    ContentSum sum;
    for (TargetRows rows(liveOf(table), {.among = numbers}); rows.next(); ++set.deleted) {
      sum.addRow(table, rows, hashBytes(rows.entry()));
      log_.add(fmt::format("  {} record {}: {}", table.sourceName, rows.sequence(),
                           describe(rows.row()[table.keyColumn.value_or(0)])));
    }
    return sum.digest();
  }

  const Target& target_;
  Connection& connection_;
  std::string schema_;
  CleanLog& log_;
  CleanReport& report_;
  StoredCatalog catalog_;
  std::vector<Found> found_;
};

// By now the run's outcome is settled, whatever becomes of the log.
void closeLog(CleanLog& log, const std::vector<std::string>& lines, Findings& findings) {
  try {
    for (const std::string& line : lines) log.add(line);
    log.save();
  } catch (const Error& error) {
    findings.add({kLogCutShort, {}, error.what()});
  }
}

}  // namespace

std::uint64_t CleanReport::deleted() const {
  std::uint64_t total = 0;
  for (const CleanedSet& set : sets) total += set.deleted;
  return total;
}

std::string CleanReport::summary() const {
  return fmt::format("{} {}.", dryRun ? "Would delete" : "Deleted", counted(deleted(), "entry", "entries"));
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
      const std::unique_ptr<LiveEdit> edit = target.edit();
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
