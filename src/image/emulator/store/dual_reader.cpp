#include "image/emulator/store/dual_reader.h"

#include <algorithm>
#include <utility>

#include "core/base/text.h"
#include "image/emulator/config/trace.h"
#include "image/emulator/store/dual_differences.h"
#include "image/emulator/store/image_reader.h"

namespace tf {
namespace {

class DualReader final : public EntryReader {
 public:
  DualReader(SqlBase& base, std::unique_ptr<ImageBase> image, DifferenceSink report)
      : base_(base),
        model_(base.catalog.model),
        image_(std::move(image)),
        sql_(makeSqlReader(base)),
        files_(makeImageReader(*image_)),
        report_(std::move(report)),
        sets_(model_.sets.size()) {}

  std::optional<FoundEntry> at(SetNumber set, RecordNumber record, std::optional<PathNumber> path) override {
    const std::optional<FoundEntry> found = sql_->at(set, record, path);
    compare(set, [&] {
      const auto inFiles = model_.set(set).isMaster() ? withKeyOf(set, found) : files_->at(set, record, path);
      reportEntries(set, fmt::format("record {}", record), found, inFiles);
    });
    return found;
  }

  std::optional<FoundEntry> onChain(SetNumber detail, RecordNumber record, PathNumber path,
                                    Direction direction) override {
    const std::optional<FoundEntry> found = sql_->onChain(detail, record, path, direction);
    compare(detail, [&] {
      reportEntries(detail, fmt::format("record {}, path {}", record, path), found, files_->at(detail, record, path));
    });
    return found;
  }

  std::optional<FoundEntry> serial(SetNumber set, RecordNumber from, std::optional<PathNumber> path,
                                   Direction direction) override {
    const std::optional<FoundEntry> found = sql_->serial(set, from, path, direction);
    compare(set, [&] {
      const std::optional<RecordNumber> start = inFiles(set, from);
      const std::string_view way = direction == Direction::Forward ? "forward" : "backward";
      reportEntries(set, fmt::format("serial read {} from record {}", way, from), found,
                    start ? files_->serial(set, *start, path, direction) : withKeyOf(set, found));
    });
    return found;
  }

  std::optional<FoundEntry> byKey(SetNumber master, Bytes key) override {
    // The key may lie in the entry that this read replaces.
    const ByteBuffer wanted = copyOf(key);
    const std::optional<FoundEntry> found = sql_->byKey(master, wanted);
    compare(master, [&] { reportEntries(master, keyText(master, wanted), found, files_->byKey(master, wanted)); });
    return found;
  }

  std::optional<ChainHead> chain(SetNumber detail, PathNumber path, Bytes key) override {
    const ByteBuffer wanted = copyOf(key);
    const std::optional<ChainHead> head = sql_->chain(detail, path, wanted);
    const SetNumber master = model_.set(detail).paths.at(indexOf(path)).master;
    if (!sets_.at(indexOf(master)).compared) return head;
    compare(detail, [&] {
      reportAll(detail, fmt::format("path {}, {}", path, keyText(master, wanted)),
                chainDifferences(head, files_->chain(detail, path, wanted)));
    });
    return head;
  }

  std::vector<ByteBuffer> keysIn(SetNumber master, const KeyRange& range) override {
    std::vector<ByteBuffer> keys = sql_->keysIn(master, range);
    compare(master, [&] {
      reportAll(master, "B-tree search", keyDifferences(keyItem(master), keys, files_->keysIn(master, range)));
    });
    return keys;
  }

  SetFill fill(SetNumber set) override {
    const SetFill filled = sql_->fill(set);
    compare(set, [&] { reportAll(set, "size", countDifferences(filled.entries, files_->fill(set).entries)); });
    return filled;
  }

  void forget() override { sql_->forget(); }

  void forget(SetNumber set) override {
    sql_->forget(set);
    constexpr std::string_view kWhy = "the program has changed it, and the files stay as they were";
    stopComparing(set, kWhy);
    for (const Path& path : model_.set(set).paths) {
      if (model_.set(path.master).kind == SetKind::Automatic) stopComparing(path.master, kWhy);
    }
  }

 private:
  struct SetState {
    bool compared = true;
    // A master's entry has different numbers on the two sides. These are the last entry's that both had.
    RecordNumber lastInSql = RecordNumber::None;
    RecordNumber lastInFiles = RecordNumber::None;
  };

  // A failure of the files must not fail the program's read.
  template <class Comparison>
  void compare(SetNumber set, const Comparison& comparison) {
    if (!sets_.at(indexOf(set)).compared) return;
    try {
      comparison();
    } catch (const Error& error) {
      stopComparing(set, error.what());
    }
  }

  void stopComparing(SetNumber set, std::string_view why) {
    if (std::exchange(sets_.at(indexOf(set)).compared, false)) {
      report_(
          printable(fmt::format("dual mode: {} {} is no longer compared: {}", model_.name, model_.set(set).name, why)));
    }
  }

  [[nodiscard]] std::optional<RecordNumber> inFiles(SetNumber set, RecordNumber inSql) const {
    if (inSql == RecordNumber::None || !model_.set(set).isMaster()) return inSql;
    const SetState& state = sets_.at(indexOf(set));
    return inSql == state.lastInSql ? std::optional(state.lastInFiles) : std::nullopt;
  }

  std::optional<FoundEntry> withKeyOf(SetNumber master, const std::optional<FoundEntry>& entry) {
    const Set& set = model_.set(master);
    // Without its key there is no telling which entry it is.
    if (!entry || !base_.readable.at(indexOf(master)).at(indexOf(set.keyField))) return entry;
    return files_->byKey(master, model_.extent(set, set.keyField).in(entry->bytes));
  }

  void reportEntries(SetNumber number, const std::string& read, const std::optional<FoundEntry>& inSql,
                     const std::optional<FoundEntry>& inFiles) {
    const Set& set = model_.set(number);
    reportAll(number, read, entryDifferences(model_, set, base_.readable.at(indexOf(number)), inSql, inFiles));
    if (!set.isMaster() || !inSql || !inFiles || inSql->bytes.data() == inFiles->bytes.data()) return;
    // Going on from the same key keeps one missing entry from putting all later ones out of step.
    const FieldExtent key = model_.extent(set, set.keyField);
    const bool sameKey = sameBytes(key.in(inSql->bytes), key.in(inFiles->bytes));
    const std::optional<FoundEntry> twin = sameKey ? inFiles : files_->byKey(number, key.in(inSql->bytes));
    if (twin) sets_.at(indexOf(number)) = {true, inSql->record, twin->record};
  }

  void reportAll(SetNumber set, const std::string& read, const DualDifferences& differences) {
    for (const std::string& difference : differences) {
      report_(printable(
          fmt::format("dual mode: {} {} differs, {}: {}", model_.name, model_.set(set).name, read, difference)));
    }
  }

  [[nodiscard]] const Item& keyItem(SetNumber master) const {
    return model_.item(model_.set(master), model_.set(master).keyField);
  }
  [[nodiscard]] std::string keyText(SetNumber master, Bytes key) const {
    return "key " + describeValue(keyItem(master), key);
  }

  const SqlBase& base_;
  const Model& model_;
  std::unique_ptr<ImageBase> image_;
  std::unique_ptr<EntryReader> sql_;
  std::unique_ptr<EntryReader> files_;
  DifferenceSink report_;
  std::vector<SetState> sets_;
};

}  // namespace

std::unique_ptr<EntryReader> makeDualReader(SqlBase& base, const BaseConfig& config) {
  return makeDualReader(base, config, [](std::string_view line) { writeTrace(TraceLevel::Differences, line); });
}

std::unique_ptr<EntryReader> makeDualReader(SqlBase& base, const BaseConfig& config, DifferenceSink report) {
  std::unique_ptr<ImageBase> image = openImageBase(config, Secret());
  if (structureOf(image->model()) != structureOf(base.catalog.model)) {
    throw Refusal(ConditionWord::CannotOpen,
                  fmt::format("{} has other sets or items than {} in {}", config.rootFile.string(),
                              base.catalog.plan.database, base.target->description()));
  }
  return std::make_unique<DualReader>(base, std::move(image), std::move(report));
}

}  // namespace tf
