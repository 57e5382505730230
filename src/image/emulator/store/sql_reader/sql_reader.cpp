// Hands each read to its set's or its path's reader, and drops what they have read ahead when the database changes.
#include <algorithm>

#include "image/emulator/store/sql_reader/chain_reader.h"
#include "image/emulator/store/sql_reader/master_keys.h"
#include "image/emulator/store/sql_reader/read_ahead_watch.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

class SqlEntryReader final : public EntryReader {
 public:
  explicit SqlEntryReader(SqlBase& base)
      : base_(base), nearKeys_(base), watch_(base), sets_(base.catalog.model.sets.size()) {}

  std::optional<FoundEntry> at(SetNumber set, RecordNumber record, std::optional<PathNumber> path) override {
    Readers& readers = readersOf(set);
    if (!readers.table) return fromReadAhead([&] { return readers.tableless->at(record); });
    return fromStorage([&] { return readers.table->at(record, path); });
  }

  std::optional<FoundEntry> onChain(SetNumber detail, RecordNumber record, PathNumber path,
                                    Direction direction) override {
    return fromReadAhead([&] { return chainsOf(detail, path).read(record, direction); });
  }

  std::optional<FoundEntry> serial(SetNumber set, RecordNumber from, std::optional<PathNumber> path,
                                   Direction direction) override {
    Readers& readers = readersOf(set);
    std::optional<FoundEntry> entry = fromReadAhead([&] {
      return readers.table ? readers.table->serial(from, path, direction) : readers.tableless->serial(from, direction);
    });
    if (!entry && !isInAnyPass()) watch_.noteLastPassEnded();
    return entry;
  }

  std::optional<FoundEntry> byKey(SetNumber master, Bytes key) override {
    Readers& readers = readersOf(master);
    if (!readers.table) return fromReadAhead([&] { return readers.tableless->byKey(key); });
    return fromStorage([&] { return readers.table->byKey(key); });
  }

  std::optional<ChainHead> chain(SetNumber detail, PathNumber path, Bytes key) override {
    return findChain(detail, path, key, Counting::Counted);
  }

  std::optional<ChainHead> chainEnds(SetNumber detail, PathNumber path, Bytes key) override {
    return findChain(detail, path, key, Counting::Uncounted);
  }

  std::vector<ByteBuffer> keysIn(SetNumber master, const KeyRange& range) override {
    Readers& readers = readersOf(master);
    if (readers.table) return storedKeysIn(base_, tableFor(master), range, nearKeys_);
    return fromReadAhead([&] { return readers.tableless->keysIn(range); });
  }

  SetFill fill(SetNumber set) override {
    Readers& readers = readersOf(set);
    return readers.table ? readers.table->fill() : fromReadAhead([&] { return readers.tableless->fill(); });
  }

  void forget() override {
    watch_.noteLockOrChange();
    dropReadAhead();
  }

  void forget(SetNumber set) override {
    watch_.noteLockOrChange();
    dropReadAhead(set);
  }

 private:
  struct Readers {
    std::unique_ptr<SetReader> table;
    std::unique_ptr<TablelessMaster> tableless;
    std::vector<std::unique_ptr<ChainReader>> paths;
  };

  // For a read that may be answered without a query.
  template <class Read>
  std::invoke_result_t<Read> fromReadAhead(Read read) {
    if (watch_.isStaleForUse()) dropReadAhead();
    std::invoke_result_t<Read> found = read();
    watch_.noteAnswered();
    return found;
  }

  // For one that is not.
  template <class Read>
  std::invoke_result_t<Read> fromStorage(Read read) {
    if (watch_.isStaleBeforeQuery()) dropReadAhead();
    std::invoke_result_t<Read> found = read();
    watch_.noteQueried(found.has_value());
    return found;
  }

  void dropReadAhead() {
    for (const SetNumber set : used_) dropReadAhead(set);
  }

  void dropReadAhead(SetNumber set) {
    Readers& readers = sets_.at(indexOf(set));
    if (readers.table) readers.table->forget();
    if (readers.tableless) readers.tableless->forget();
    for (const std::unique_ptr<ChainReader>& chains : readers.paths) {
      if (chains) chains->forget();
    }
  }

  [[nodiscard]] bool isInAnyPass() const {
    return std::any_of(sets_.begin(), sets_.end(),
                       [](const Readers& readers) { return readers.table && readers.table->isInPass(); });
  }

  [[nodiscard]] const Table& tableFor(SetNumber set) const {
    const Table* table = base_.catalog.plan.find(tableOf(set));
    if (table == nullptr) throw inputError("{} was left out of the migration", base_.catalog.model.set(set).name);
    return *table;
  }

  Readers& readersOf(SetNumber set) {
    Readers& readers = sets_.at(indexOf(set));
    if (!readers.table && !readers.tableless) makeReaders(set, readers);
    return readers;
  }

  void makeReaders(SetNumber set, Readers& readers) {
    if (base_.catalog.model.set(set).kind == SetKind::Automatic && base_.catalog.plan.find(tableOf(set)) == nullptr) {
      readers.tableless = std::make_unique<TablelessMaster>(base_, set, nearKeys_);
    } else {
      readers.table = std::make_unique<SetReader>(base_, tableFor(set), nearKeys_);
      readers.paths.resize(tableFor(set).links.size());
    }
    used_.push_back(set);
  }

  ChainReader& chainsOf(SetNumber detail, PathNumber path) {
    Readers& readers = readersOf(detail);
    std::unique_ptr<ChainReader>& chains = readers.paths.at(indexOf(path));
    if (!chains) chains = std::make_unique<ChainReader>(base_, tableFor(detail), path, *readers.table);
    return *chains;
  }

  std::optional<ChainHead> findChain(SetNumber detail, PathNumber path, Bytes key, Counting counting) {
    const Table& table = tableFor(detail);
    const Link& link = table.links.at(indexOf(path));
    ChainReader& chains = chainsOf(detail, path);
    const auto headOf = [&](const std::optional<Value>& value) -> std::optional<ChainHead> {
      const std::optional<ChainHead> head = value ? chains.head(key, value->cell(), counting) : std::nullopt;
      if (!head || chains.seesMaster() || head->first != RecordNumber::None) return head;
      // The master entry then exists if any detail has the key.
      return anyDetailHasKey(base_, SetNumber{raw(link.parent)}, value->cell()) ? head : std::nullopt;
    };
    return fromStorage([&] {
      const std::optional<ChainHead> head = headOf(keyValueOf(table.columns[link.column], key));
      return head ? head : headOf(nearKeys_.valueOf(link.parent, key));
    });
  }

  SqlBase& base_;
  NearKeys nearKeys_;
  ReadAheadWatch watch_;
  std::vector<Readers> sets_;
  std::vector<SetNumber> used_;
};

}  // namespace

std::unique_ptr<EntryReader> makeSqlReader(SqlBase& base) { return std::make_unique<SqlEntryReader>(base); }

}  // namespace tf
