#include <numeric>
#include <set>

#include "core/base/text.h"
#include "core/dialects/chain_keeping.h"
#include "image/emulator/store/sql_writer/pipelined_writer.h"
#include "image/emulator/store/sql_writer/write_transactions.h"
#include "image/emulator/store/sql_writer/written_table.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

// Places in Table::links, which are in the order of the set's paths.
using PathIndexes = std::vector<std::size_t>;

// TurboIMAGE compares keys by their bytes, and SQL by their values, so a key is needed in both forms. Both are
// borrowed. The value is NULL if the bytes are no value of the key's type.
struct WantedKey {
  Cell value;
  Bytes bytes;
};

// The master's entry whose key has the same value.
struct KeyMatch {
  RecordNumber record;
  ByteBuffer bytes;
};

std::optional<KeyMatch> matchOfKey(WrittenTable& master, const Cell& value) {
  if (value.isNull()) return std::nullopt;
  const std::string found = master.upkeep(UpkeepStep::FindKey, {.value = value});
  if (found.empty()) return std::nullopt;
  ColumnCodec codec(master.table().key().stored);
  ByteBuffer entry(master.table().recordBytes);
  codec.rebuild(value, entry);
  codec.restore(fromHex(std::string_view(found).substr(found.find(' ') + 1)), false, value, entry);
  return KeyMatch{static_cast<RecordNumber>(std::stoll(found)), copyOf(codec.slice(entry))};
}

// Why the master cannot take this key: it is no value, or `match` has its value in other bytes.
std::string whyKeyIsUnfit(const WrittenTable& master, const WantedKey& key, const std::optional<KeyMatch>& match) {
  const std::string subject = fmt::format("the key hex {} of {}", toHex(key.bytes), master.table().sourceName);
  const std::string& column = master.table().key().name;
  if (!match) return fmt::format("{} is no value that the column {} can hold", subject, column);
  return fmt::format("{} differs from the existing key hex {}, but both are {} in the column {}", subject,
                     toHex(match->bytes), printable(describe(key.value)), column);
}

// Gives an automatic master's entry, which a trigger has just added, its kept bytes and derived columns.
void completeAutomaticEntry(WrittenTable& master, RecordNumber record, Bytes key) {
  const RowImage image = master.image(key);
  for (const BytesToKeep& bytes : image.kept) master.keep(record, bytes);
  for (const ColumnIndex column : master.table().columnsWith(ColumnRole::Derived))
    master.upkeep(UpkeepStep::Derive, {.record = record, .value = image.values[column].cell()}, column);
}

class SqlEntryWriter final : public EntryWriter {
 public:
  explicit SqlEntryWriter(SqlBase& base) : base_(base), upkeeper_(base) {}
  SqlEntryWriter(const SqlEntryWriter&) = delete;
  SqlEntryWriter& operator=(const SqlEntryWriter&) = delete;
  ~SqlEntryWriter() override {
    if (startedLog_ && base_.transaction == nullptr) base_.session->endLog(*base_.connection);
  }

  RecordNumber put(SetNumber number, Bytes entry, RecordChoice choice, const BeforeCommit& last) override {
    WrittenTable& set = tableToChange(number);
    RowImage image = set.image(entry);
    RecordNumber record = RecordNumber::None;
    change(set, [&] { record = putOnce(set, image, entry, choice, last); });
    return record;
  }

  void update(SetNumber number, RecordNumber record, Bytes given, const std::vector<FieldNumber>& fields,
              const BeforeCommit& last) override {
    WrittenTable& set = tableToChange(number);
    change(set, [&] { updateOnce(set, record, given, fields, last); });
  }

  void erase(SetNumber number, RecordNumber record, const BeforeCommit& last) override {
    WrittenTable& set = tableToChange(number);
    change(set, [&] { eraseOnce(set, record, last); });
  }

  std::optional<AddedEntry> putAtOnce(SetNumber set, Bytes entry, RecordChoice choice,
                                      std::optional<PathNumber> path) override {
    return base_.locksRows ? pipelineFor(tableToChange(set)).put(entry, choice, path) : std::nullopt;
  }

  bool updateAtOnce(SetNumber set, RecordNumber record, Bytes before, Bytes after,
                    const std::vector<FieldNumber>& fields) override {
    return base_.locksRows && pipelineFor(tableToChange(set)).update(record, before, after, fields);
  }

  bool eraseAtOnce(SetNumber set, RecordNumber record, Bytes before) override {
    return base_.locksRows && pipelineFor(tableToChange(set)).erase(record, before);
  }

 private:
  template <class Attempt>
  void change(WrittenTable& set, Attempt attempt) {
    if (!base_.locksRows) return attempt();
    retryAfterRaces(base_, attempt);
    pipelineFor(set).noteLongerWay();
  }

  PipelinedWriter& pipelineFor(WrittenTable& set) {
    const CallSql& calls = *base_.target->dialect().chainKeeping()->callSql();
    return pipelines_.try_emplace(set.table().id, base_, calls, upkeeper_, set).first->second;
  }

  RecordNumber putOnce(WrittenTable& set, RowImage& image, Bytes entry, RecordChoice choice, const BeforeCommit& last) {
    ChangeScope scope(base_, Reach::Chains);
    if (set.set().isMaster()) requireNewKey(set, image, entry);
    PathIndexes paths(set.table().links.size());
    std::iota(paths.begin(), paths.end(), 0);
    const PathIndexes lacking = checkMasters(set, paths, image, entry);
    for (const std::size_t path : paths) {
      const Link& link = set.table().links[path];
      if (link.placeColumn && keepsSortedPlaces(set, path))
        image.values[*link.placeColumn] = Value(freeSortedPlace(set, path, image.values[link.column].cell(), entry));
    }
    const RecordNumber record = insertRow(set, image, choice);
    completeMasters(set, lacking, image, entry);
    set.upkeep(UpkeepStep::Advance, {.record = record});
    const PresentRow stored = requireStored(set, record, entry);
    for (const std::size_t path : paths) {
      const std::optional<FieldId>& sortField = set.table().links[path].sortField;
      if (!sortField) continue;
      placeByBytes(set, path, stored, entry,
                   image.keepsBytesOf(set.table(), *sortField) ? Placed::Doubtfully : Placed::AfterEquals);
    }
    conclude(scope, record, last);
    return record;
  }

  void updateOnce(WrittenTable& set, RecordNumber record, Bytes given, const std::vector<FieldNumber>& fields,
                  const BeforeCommit& last) {
    PathIndexes relinked;
    for (std::size_t i = 0; i < set.set().paths.size(); ++i) {
      const Path& path = set.set().paths[i];
      if (std::ranges::any_of(fields, [&](FieldNumber f) { return f == path.searchField || f == path.sortField; }))
        relinked.push_back(i);
    }
    ChangeScope scope(base_, relinked.empty() ? Reach::OneRow : Reach::Chains);
    for (const std::size_t path : relinked) lockChain(set, path, given);
    const PresentRow row = rowToUpdate(set, record, scope);
    ByteBuffer entry = row.entry;
    for (const FieldNumber field : fields) {
      const FieldExtent extent = set.extentOf(field);
      copyBytes(extent.in(given), MutableBytes(entry).subspan(extent.offset));
    }
    if (set.set().isMaster() && differsIn(set, set.set().keyField, row, entry))
      throw Refusal(ConditionWord::CriticalItem);
    const std::vector<ColumnIndex> columns = columnsToChange(set, row, entry, fields);
    if (!columns.empty()) rewrite(set, row, entry, columns);
    conclude(scope, record, last);
  }

  void eraseOnce(WrittenTable& set, RecordNumber record, const BeforeCommit& last) {
    ChangeScope scope(base_, Reach::Chains);
    if (set.set().isMaster() && !set.upkeep(UpkeepStep::FindChild, {.record = record}).empty())
      throw Refusal(ConditionWord::ChainsNotEmpty);
    const std::vector<Value> keys = deleteRow(set, record);
    for (std::size_t path = 0; path < keys.size(); ++path) pruneMaster(set, path, keys[path].cell());
    if (!set.set().isMaster()) releaseRecord(set, record);
    conclude(scope, record, last);
  }

  // Whoever makes room on a sorted chain locks the chain and then its rows, so this keeps to that order.
  static void lockChain(WrittenTable& detail, std::size_t path, Bytes entry) {
    const Link& link = detail.table().links[path];
    const Column& column = detail.table().columns[link.column];
    if (!link.sortField || !detail.mayRead(fieldOf(column))) return;
    ColumnCodec codec(column.stored);
    const Cell key = codec.valueIn(entry);
    if (!key.isNull()) detail.upkeep(UpkeepStep::Lock, {.value = key}, link.column);
  }

  // The caller's work uses the open's reader, which other threads may touch while a statement is watched.
  void conclude(ChangeScope& scope, RecordNumber record, const BeforeCommit& last) const {
    if (last) {
      Connection& connection = *base_.connection;
      const auto watchAgain = [&connection](StatementWatcher* watcher) { connection.watchStatements(watcher); };
      const std::unique_ptr<StatementWatcher, decltype(watchAgain)> paused(connection.watchStatements(nullptr),
                                                                           watchAgain);
      last(record);
    }
    scope.commit();
  }

  // Null if the set was not migrated.
  WrittenTable* findTable(TableId id) {
    const Table* table = base_.catalog.plan.find(id);
    return table == nullptr ? nullptr : &tables_.try_emplace(id, base_, upkeeper_, *table).first->second;
  }

  WrittenTable& tableToChange(SetNumber number) {
    WrittenTable* table = findTable(tableOf(number));
    if (table == nullptr)
      throw Refusal(ConditionWord::BadSet, base_.catalog.model.set(number).name + " was left out of the migration");
    if (!triedLog_) startedLog_ = base_.session->startLog(*base_.connection);
    triedLog_ = true;
    return *table;
  }

  // A wait for the row's lock would be inside the engine, where a deadlock with DBLOCK's locks could not be seen. A
  // transaction that keeps a row locked has the writers' lock too, so this waits for that instead.
  static PresentRow rowToUpdate(WrittenTable& set, RecordNumber record, ChangeScope& scope) {
    if (!scope.hasWritersLock()) {
      if (std::optional<PresentRow> row = set.lockedRow(record, LockedRows::Skip)) return std::move(*row);
      scope.takeWritersLock();
    }
    if (std::optional<PresentRow> row = set.lockedRow(record, LockedRows::Wait)) return std::move(*row);
    throw Refusal(ConditionWord::NoEntry);
  }

  static bool differsIn(const WrittenTable& set, FieldNumber field, const PresentRow& row, Bytes entry) {
    return !sameBytes(set.extentOf(field).in(row.entry), set.extentOf(field).in(entry));
  }

  static WantedKey keyIn(const WrittenTable& set, ColumnIndex column, const RowImage& image, Bytes entry) {
    return {image.values[column].cell(), set.extentOf(fieldOf(set.table().columns[column])).in(entry)};
  }

  static void requireNewKey(WrittenTable& master, const RowImage& image, Bytes entry) {
    const WantedKey key = keyIn(master, master.table().keyColumn.value_or(0), image, entry);
    const std::optional<KeyMatch> match = matchOfKey(master, key.value);
    if (match && sameBytes(match->bytes, key.bytes)) throw Refusal(ConditionWord::DuplicateKey);
    if (match || key.value.isNull()) throw Refusal(ConditionWord::SqlFailure, whyKeyIsUnfit(master, key, match));
  }

  // Returns the paths whose automatic master lacks the key.
  PathIndexes checkMasters(const WrittenTable& detail, const PathIndexes& paths, const RowImage& image, Bytes entry) {
    PathIndexes lacking;
    for (const std::size_t path : paths) {
      const Link& link = detail.table().links[path];
      WrittenTable* master = findTable(link.parent);
      if (master == nullptr) continue;
      const WantedKey key = keyIn(detail, link.column, image, entry);
      const std::optional<KeyMatch> match = matchOfKey(*master, key.value);
      if (match && sameBytes(match->bytes, key.bytes)) continue;
      const std::string cause = match || key.value.isNull() ? whyKeyIsUnfit(*master, key, match) : "";
      if (master->set().kind == SetKind::Manual) throw Refusal(noMasterOnPath(path + 1), cause);
      if (!cause.empty()) throw Refusal(ConditionWord::SqlFailure, cause);
      lacking.push_back(path);
    }
    return lacking;
  }

  void completeMasters(const WrittenTable& detail, const PathIndexes& lacking, const RowImage& image, Bytes entry) {
    std::set<std::pair<TableId, RecordNumber>> completed;
    for (const std::size_t path : lacking) {
      const Link& link = detail.table().links[path];
      WrittenTable& master = tables_.at(link.parent);
      const WantedKey key = keyIn(detail, link.column, image, entry);
      const std::optional<KeyMatch> match = matchOfKey(master, key.value);
      if (!match) throw outputError("no trigger adds rows to {}; run otintegrity --target", master.name());
      // Two paths can lead to one master, with keys of one value.
      if (completed.emplace(link.parent, match->record).second) {
        completeAutomaticEntry(master, match->record, key.bytes);
      } else if (!sameBytes(match->bytes, key.bytes)) {
        throw Refusal(ConditionWord::SqlFailure, whyKeyIsUnfit(master, key, match));
      }
    }
  }

  void pruneMaster(const WrittenTable& detail, std::size_t path, const Cell& key) {
    const Link& link = detail.table().links[path];
    if (detail.prunes(link)) findTable(link.parent)->upkeep(UpkeepStep::Prune, {.value = key});
  }

  void rewrite(WrittenTable& set, const PresentRow& row, Bytes entry, const std::vector<ColumnIndex>& columns) {
    const RowImage image = set.image(entry);
    PathIndexes moved;
    PathIndexes resorted;
    for (std::size_t index = 0; index < set.table().links.size(); ++index) {
      const Path& path = set.set().paths[index];
      const bool moves = std::ranges::count(columns, set.table().links[index].column) > 0;
      if (moves) moved.push_back(index);
      if (path.sortField && (moves || differsIn(set, *path.sortField, row, entry))) resorted.push_back(index);
    }
    const PathIndexes lacking = checkMasters(set, moved, image, entry);
    updateRow(set, row.record, image, columns);
    completeMasters(set, lacking, image, entry);
    for (const std::size_t path : moved) pruneMaster(set, path, row.values[set.table().links[path].column].cell());
    for (const std::size_t path : resorted) {
      if (!keepsSortedPlaces(set, path)) continue;
      const ColumnIndex column = set.table().links[path].column;
      if (!set.mayRead(set.set().paths[path].searchField)) {
        throw Refusal(ConditionWord::SqlFailure, fmt::format("this logon may not read {}, so it cannot sort that chain",
                                                             set.table().columns[column].name));
      }
      const Cell key = image.values[column].cell();
      const std::int64_t place = freeSortedPlace(set, path, key, entry, row.record);
      set.upkeep(UpkeepStep::Place, {.record = row.record, .first = place, .value = key}, column);
    }
    if (!moved.empty() || !resorted.empty()) set.upkeep(UpkeepStep::Advance, {.record = row.record});
    const PresentRow stored = requireStored(set, row.record, entry);
    for (const std::size_t path : resorted) {
      if (set.table().links[path].sortField) placeByBytes(set, path, stored, entry, Placed::Doubtfully);
    }
  }

  SqlBase& base_;
  Upkeeper upkeeper_;
  std::map<TableId, WrittenTable> tables_;
  std::map<TableId, PipelinedWriter> pipelines_;
  bool triedLog_ = false;
  bool startedLog_ = false;
};

}  // namespace

std::unique_ptr<EntryWriter> makeSqlWriter(SqlBase& base) { return std::make_unique<SqlEntryWriter>(base); }

}  // namespace tf
