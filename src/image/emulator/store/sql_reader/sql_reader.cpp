// Hands each read to its set's or its path's reader, and drops what they have read ahead when the database changes.
#include <algorithm>

#include "image/emulator/store/sql_reader/chain_reader.h"
#include "image/emulator/store/sql_reader/master_keys.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

class SqlEntryReader final : public EntryReader {
 public:
  explicit SqlEntryReader(SqlBase& base) : base_(base), sets_(base.catalog.model.sets.size()) {}

  std::optional<FoundEntry> at(SetNumber set, RecordNumber record, std::optional<PathNumber> path) override {
    Readers& readers = readersOf(set);
    return readers.table ? readers.table->at(record, path) : tableless(set).at(record);
  }

  std::optional<FoundEntry> onChain(SetNumber detail, RecordNumber record, PathNumber path,
                                    Direction direction) override {
    noticeChanges();
    return chainsOf(detail, path).read(record, direction);
  }

  std::optional<FoundEntry> serial(SetNumber set, RecordNumber from, std::optional<PathNumber> path,
                                   Direction direction) override {
    noticeChanges();
    Readers& readers = readersOf(set);
    return readers.table ? readers.table->serial(from, path, direction) : tableless(set).serial(from, direction);
  }

  std::optional<FoundEntry> byKey(SetNumber master, Bytes key) override {
    Readers& readers = readersOf(master);
    return readers.table ? readers.table->byKey(key) : tableless(master).byKey(key);
  }

  std::optional<ChainHead> chain(SetNumber detail, PathNumber path, Bytes key) override {
    noticeChanges();
    const ChainReader::Head head = chainsOf(detail, path).head(key);
    const Link& link = tableFor(detail).links.at(indexOf(path));
    // A detail has this very key, so its foreign key proves that the master entry exists.
    if (head.spellsKey && !link.hasOrphans) return head.chain;
    return hasMasterEntry(SetNumber{raw(link.parent)}, key, head.chain) ? std::optional(head.chain) : std::nullopt;
  }

  std::vector<ByteBuffer> keysIn(SetNumber master, const KeyRange& range) override {
    if (readersOf(master).table) return storedKeysIn(base_, tableFor(master), range);
    return tableless(master).keysIn(range);
  }

  SetFill fill(SetNumber set) override {
    Readers& readers = readersOf(set);
    return readers.table ? readers.table->fill() : tableless(set).fill();
  }

  void forget() override {
    for (const SetNumber set : used_) forget(set);
  }

  void forget(SetNumber set) override {
    Readers& readers = sets_.at(indexOf(set));
    if (readers.table) readers.table->forget();
    if (readers.tableless) readers.tableless->forget();
    for (const std::unique_ptr<ChainReader>& chains : readers.paths) {
      if (chains) chains->forget();
    }
  }

 private:
  struct Readers {
    std::unique_ptr<SetReader> table;
    std::unique_ptr<TablelessMaster> tableless;
    std::vector<std::unique_ptr<ChainReader>> paths;
  };

  // This must come before a fetch, or a commit between the two would go unnoticed.
  void noticeChanges() {
    if (watched_.expired() || watchedAddress_ != base_.connection.get()) {
      base_.connection->favourIndexOrder();
      watched_ = base_.connection;
      watchedAddress_ = base_.connection.get();
      forget();
    }
    const ChangeMark mark = base_.connection->changeMark(base_.catalog.schema);
    if (mark != mark_) forget();
    mark_ = mark;
  }

  [[nodiscard]] const Table& tableFor(SetNumber set) const {
    const Table* table = base_.catalog.plan.find(tableOf(set));
    if (table == nullptr) throw inputError("{} was left out of the migration", base_.catalog.model.set(set).name);
    return *table;
  }

  Readers& readersOf(SetNumber set) {
    Readers& readers = sets_.at(indexOf(set));
    if (readers.table || readers.tableless) return readers;
    if (base_.catalog.model.set(set).kind == SetKind::Automatic && base_.catalog.plan.find(tableOf(set)) == nullptr) {
      readers.tableless = std::make_unique<TablelessMaster>(base_, set);
    } else {
      readers.table = std::make_unique<SetReader>(base_, tableFor(set));
      readers.paths.resize(tableFor(set).links.size());
    }
    used_.push_back(set);
    return readers;
  }

  TablelessMaster& tableless(SetNumber master) {
    noticeChanges();
    return *readersOf(master).tableless;
  }

  ChainReader& chainsOf(SetNumber detail, PathNumber path) {
    Readers& readers = readersOf(detail);
    std::unique_ptr<ChainReader>& chains = readers.paths.at(indexOf(path));
    if (!chains) chains = std::make_unique<ChainReader>(base_, tableFor(detail), path, *readers.table);
    return *chains;
  }

  // If the master has no table, or the logon may not read its key, the entry exists if any detail has the key.
  bool hasMasterEntry(SetNumber master, Bytes key, const ChainHead& chain) {
    const Table* table = base_.catalog.plan.find(tableOf(master));
    if (table != nullptr && base_.readable.at(indexOf(master)).at(indexOf(fieldOf(table->key()))))
      return readersOf(master).table->hasKey(key);
    return chain.count > 0 || anyDetailHasKey(base_, master, key);
  }

  SqlBase& base_;
  std::vector<Readers> sets_;
  std::vector<SetNumber> used_;
  std::weak_ptr<Connection> watched_;
  const Connection* watchedAddress_ = nullptr;
  ChangeMark mark_{};
};

}  // namespace

std::unique_ptr<EntryReader> makeSqlReader(SqlBase& base) { return std::make_unique<SqlEntryReader>(base); }

}  // namespace tf
