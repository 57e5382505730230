#include "image/export/entry_export.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/base/record_sorter.h"
#include "core/base/text.h"
#include "core/dialects/dialect.h"
#include "core/plan/plan_fitting.h"
#include "image/export/entry_store.h"
#include "image/export/line_format.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kMasterUnread{"master-unread", Severity::Warning};

// Each key's place in its master's serial order. Keys that share a hash share a rank, and sort by their bytes.
class KeyRanks {
 public:
  KeyRanks(EntryStore& store, SetNumber master, Findings& findings) {
    const Set& set = store.model().set(master);
    const FieldExtent key = store.model().extent(set, set.keyField);
    try {
      store.scan(master, Control::Unneeded,
                 [&](const StoredEntry& entry) { ranks_.emplace_back(hashBytes(key.in(entry.bytes)), ranks_.size()); });
    } catch (const Error& error) {
      ranks_.clear();
      findings.add({kMasterUnread, {set.name}, fmt::format("chains are in key order, because {}", error.what())});
    }
    std::sort(ranks_.begin(), ranks_.end());
  }

  [[nodiscard]] std::uint64_t of(Bytes key) const {
    const std::uint64_t hash = hashBytes(key);
    const auto found = std::lower_bound(ranks_.begin(), ranks_.end(), HashAndRank{hash, 0});
    return found != ranks_.end() && found->first == hash ? found->second : UINT64_MAX;
  }

 private:
  using HashAndRank = std::pair<std::uint64_t, std::uint64_t>;
  std::vector<HashAndRank> ranks_;
};

constexpr std::size_t kSortedNumberBytes = 8;
constexpr std::uint64_t kSortedSignBit = std::uint64_t{1} << 63;

void appendSorted(ByteBuffer& record, std::uint64_t number) {
  record.resize(record.size() + kSortedNumberBytes);
  storeBigEndian(MutableBytes(record).last(kSortedNumberBytes), number);
}

// Bytes that sort as the number does, since SQL may have set a place to anything. NULL is all zeros.
void appendSorted(ByteBuffer& record, const Cell& cell) {
  appendSorted(record, cell.isNull() ? 0 : static_cast<std::uint64_t>(cell.integer()) ^ kSortedSignBit);
}

Cell sortedCell(Bytes bytes) {
  const std::uint64_t number = loadBigEndian(bytes.first(kSortedNumberBytes));
  return number == 0 ? Cell() : Cell::ofInteger(static_cast<std::int64_t>(number ^ kSortedSignBit));
}

// By its number, its search item or its master; the empty name is the primary path. Nothing if the set has no paths
// and none was named. Throws a usage error that lists the paths.
std::optional<PathNumber> findPath(const Model& model, const Set& set, std::string_view name) {
  if (name.empty()) return set.paths.empty() ? std::nullopt : std::optional(set.primaryPath.value_or(PathNumber{1}));
  std::vector<PathNumber> byMaster;
  std::vector<std::string> choices;
  for (std::size_t i = 0; i < set.paths.size(); ++i) {
    const std::string& item = model.item(set, set.paths[i].searchField).name;
    if (name == std::to_string(i + 1) || sameIgnoringCase(name, item)) return numberAt<PathNumber>(i);
    if (sameIgnoringCase(name, model.set(set.paths[i].master).name)) byMaster.push_back(numberAt<PathNumber>(i));
    choices.push_back(fmt::format("{} ({})", item, i + 1));
  }
  if (byMaster.size() == 1) return byMaster[0];
  throw usageError("--path {} does not name one path of {}, which has {}", printable(name), set.name,
                   choices.empty() ? "none" : join(choices, ", "));
}

// Each record given to the sorter begins with its sort key: the key's rank, the key, the place and the sequence number.
// The control cells and the entry follow.
// Chains without a master entry come last, in the order of their keys' bytes. Needs 16 bytes for each master entry.
void scanInChainOrder(EntryStore& store, SetNumber set, PathNumber path, Findings& findings,
                      const EntryConsumer& consume) {
  const Set& detail = store.model().set(set);
  const FieldExtent key = store.model().extent(detail, detail.paths.at(indexOf(path)).searchField);
  const KeyRanks ranks(store, detail.paths[indexOf(path)].master, findings);
  std::vector<Cell> control(detail.paths.size() + 1);
  const std::size_t controlAt = 3 * kSortedNumberBytes + key.size;
  const std::size_t entryAt = controlAt + control.size() * kSortedNumberBytes;

  RecordSorter sorter(entryAt + store.model().entryBytes(detail));
  ByteBuffer record;
  std::map<std::int64_t, SqlRow> sqlRows;
  store.scan(set, Control::Numbered, [&](const StoredEntry& entry) {
    const Bytes value = key.in(entry.bytes);
    record.clear();
    appendSorted(record, ranks.of(value));
    record.insert(record.end(), value.begin(), value.end());
    appendSorted(record, entry.control[indexOf(path)]);
    appendSorted(record, entry.control.back());
    for (const Cell& cell : entry.control) appendSorted(record, cell);
    record.insert(record.end(), entry.bytes.begin(), entry.bytes.end());
    sorter.add(record);
    if (entry.sql != nullptr) sqlRows.emplace(raw(entry.sql->sequence), *entry.sql);
  });
  sorter.drain([&](Bytes sorted) {
    for (std::size_t i = 0; i < control.size(); ++i)
      control[i] = sortedCell(sorted.subspan(controlAt + i * kSortedNumberBytes));
    const auto sql = control.back().isNull() ? sqlRows.end() : sqlRows.find(control.back().integer());
    consume({sorted.subspan(entryAt), control, sql == sqlRows.end() ? nullptr : &sql->second});
  });
}

constexpr FindingKind kRelativeUnread{"related-set-unread", Severity::Warning};

// Of the table itself, if it is a master, and of its masters: those whose key's type depends on the data.
std::vector<const Table*> mastersInDoubt(const Plan& plan, const Table& table) {
  std::vector<const Table*> masters;
  if (table.keyColumn) masters.push_back(&table);
  for (const Link& link : table.links) masters.push_back(plan.find(link.parent));
  std::erase_if(masters, [&table](const Table* master) {
    return isAlwaysExact(master->key().stored.encoding) && table.columnsWith(ColumnRole::Derived).empty();
  });
  return masters;
}

// The columns of an export: the set's table as SQLite would have it, but never folded, wherever the entries come from.
// Where a key's type depends on the data, this reads the master and its details.
Table exportTableFor(EntryStore& store, SetNumber set, const Rules& rules, Findings& findings) {
  EngineLimits limits = sqliteDialect().limits();
  limits.maxColumns = SIZE_MAX;
  // An amount is then decimal text with all its decimals, and never a real.
  limits.maxDecimalDigits = kMaxRealDigits;
  Plan plan = draftPlan(store.model(), {.database = DatabaseName::parse("EXPORT"), .rules = rules}, limits, findings);

  std::set<TableId> related{tableOf(set)};
  const std::vector<const Table*> masters = mastersInDoubt(plan, *plan.find(tableOf(set)));
  if (masters.empty()) return *plan.find(tableOf(set));
  for (const Table* master : masters) {
    related.insert(master->id);
    for (const ChildLink& link : plan.childrenOf(master->id)) related.insert(link.child->id);
  }
  std::erase_if(plan.tables, [&related](const Table& table) { return !related.contains(table.id); });

  // What is wrong with another set must not keep this one's entries in.
  const auto scan = [&](const Table& table, const RecordVisitor& visit) {
    if (!related.contains(table.id)) return;
    try {
      store.scan(setOf(table), Control::Unneeded, [&](const StoredEntry& entry) {
        // The bytes that stand in for a key that does not fit say nothing about the keys' type.
        if (entry.sql == nullptr || entry.sql->fitsItsEntry()) visit({}, entry.bytes);
      });
    } catch (const Error& error) {
      if (setOf(table) == set) throw;
      related.erase(table.id);
      findings.add({kRelativeUnread,
                    {table.sourceName},
                    fmt::format("the keys' types are chosen without it, because {}", error.what())});
    }
  };
  Progress silent;
  fitPlanToRecords(plan, scan, limits, {findings, silent, Jobs{1}});
  return *plan.find(tableOf(set));
}

}  // namespace

std::uint64_t exportEntries(EntryStore& store, SetNumber set, const ExportOptions& options, OutputFile& output,
                            RejectsFile& rejects, Findings& findings) {
  const Model& model = store.model();
  const auto path = options.order == EntryOrder::Chain ? findPath(model, model.set(set), options.path) : std::nullopt;
  const auto writeEach = [&](const auto& carries, const auto& write) {
    std::uint64_t written = 0;
    const EntryConsumer consume = [&](const StoredEntry& entry) {
      if (entry.sql != nullptr && !carries(*entry.sql)) return rejects.add(*entry.sql);
      write(entry);
      ++written;
    };
    if (path) {
      scanInChainOrder(store, set, *path, findings, consume);
    } else {
      store.scan(set, options.controlColumns ? Control::Numbered : Control::Unneeded, consume);
    }
    return written;
  };
  const auto writeLines = [&](LineFormat& format) {
    std::string line = format.opening();
    output.write(line);
    const std::uint64_t written = writeEach([&](const SqlRow& row) { return format.carries(row); },
                                            [&](const StoredEntry& entry) {
                                              line.clear();
                                              format.append(entry, line);
                                              output.write(line.append(options.endOfLine()));
                                            });
    format.losses().report(model.set(set).name, findings);
    return written;
  };

  if (options.format == ExportFormat::Raw) {
    ExportLosses losses;
    const std::uint64_t written = writeEach([&](const SqlRow& row) { return losses.admitAsBytes(row); },
                                            [&](const StoredEntry& entry) { output.write(entry.bytes); });
    losses.report(model.set(set).name, findings);
    return written;
  }
  if (options.format == ExportFormat::Eloquence) return writeLines(*eloquenceLines(model, model.set(set), options));
  const Table table = exportTableFor(store, set, options.rules ? *options.rules : store.storedRules(), findings);
  return writeLines(*(options.format == ExportFormat::Csv ? csvLines(table, options) : jsonLines(table, options)));
}

}  // namespace tf
