#include "image/emulator/store/dual_reader.h"

#include <algorithm>
#include <utility>

#include "core/base/text.h"
#include "image/emulator/config/trace.h"
#include "image/emulator/store/image_reader.h"

namespace tf {
namespace {

// How SQL's answer to a read differs from the files', in words. The functions below take SQL's answer first.
using DualDifferences = std::vector<std::string>;

template <class T>
void noteIfUnequal(DualDifferences& differences, std::string_view what, const T& sql, const T& files) {
  if (sql != files) differences.push_back(fmt::format("{} is {} in SQL and {} in the files", what, sql, files));
}

DualDifferences presenceDifferences(std::string_view what, bool inSql, bool inFiles) {
  if (inSql == inFiles) return {};
  return {fmt::format("only {} {}", inSql ? "SQL has" : "the files have", what)};
}

void noteUnequalBytes(DualDifferences& differences, std::string_view what, const Item& item, Bytes sql, Bytes files) {
  if (sameBytes(sql, files)) return;
  const std::string sqlValue = describeValue(item, sql);
  const std::string filesValue = describeValue(item, files);
  // The same value can be stored in several ways.
  if (sqlValue == filesValue) {
    noteIfUnequal(differences, what, "hex " + toHex(sql), "hex " + toHex(files));
  } else {
    noteIfUnequal(differences, what, sqlValue, filesValue);
  }
}

// Leaves out the fields that are not `readable`, and a master's record number and synonym count.
DualDifferences entryDifferences(const Model& model, const Set& set, const std::vector<bool>& readable,
                                 const std::optional<FoundEntry>& sql, const std::optional<FoundEntry>& files) {
  if (!sql || !files) return presenceDifferences("an entry", sql.has_value(), files.has_value());
  DualDifferences differences;
  if (!set.isMaster()) {
    noteIfUnequal(differences, "the record number", sql->record, files->record);
    noteIfUnequal(differences, "the backward pointer", sql->backward, files->backward);
    noteIfUnequal(differences, "the forward pointer", sql->forward, files->forward);
  }
  if (sameBytes(sql->bytes, files->bytes)) return differences;
  for (std::size_t index = 0; index < set.fields.size(); ++index) {
    if (!readable.at(index)) continue;
    const Item& item = model.item(set.fields[index]);
    const FieldExtent extent = model.extent(set, numberAt<FieldNumber>(index));
    noteUnequalBytes(differences, item.name, item, extent.in(sql->bytes), extent.in(files->bytes));
  }
  return differences;
}

DualDifferences chainDifferences(const std::optional<ChainHead>& sql, const std::optional<ChainHead>& files) {
  if (!sql || !files) return presenceDifferences("a master entry", sql.has_value(), files.has_value());
  DualDifferences differences;
  noteIfUnequal(differences, "the chain's length", sql->count, files->count);
  noteIfUnequal(differences, "the first record", sql->first, files->first);
  noteIfUnequal(differences, "the last record", sql->last, files->last);
  return differences;
}

DualDifferences countDifferences(std::uint64_t sql, std::uint64_t files) {
  DualDifferences differences;
  noteIfUnequal(differences, "the number of entries", sql, files);
  return differences;
}

DualDifferences keyDifferences(const Item& key, const std::vector<ByteBuffer>& sql,
                               const std::vector<ByteBuffer>& files) {
  DualDifferences differences = countDifferences(sql.size(), files.size());
  const auto [inSql, inFiles] = std::ranges::mismatch(sql, files);
  if (inSql != sql.end() && inFiles != files.end()) {
    noteUnequalBytes(differences, fmt::format("key {}", inSql - sql.begin() + 1), key, *inSql, *inFiles);
  }
  return differences;
}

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
    // A master's entry has one record number in SQL and another in the files. These are of the last entry that both
    // had.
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
