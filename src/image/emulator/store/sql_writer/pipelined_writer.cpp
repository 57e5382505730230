#include "image/emulator/store/sql_writer/pipelined_writer.h"

#include "core/base/text.h"
#include "core/dialects/trigger_parts.h"
#include "image/emulator/store/chain_count.h"
#include "image/emulator/store/sql_writer/write_transactions.h"
#include "image/mapping/plan_draft.h"

namespace tf {

struct PipelinedWriter::Step {
  const std::string* sql = nullptr;
  std::vector<Value> parameters;
};

// Gathers a statement's parameters. Its text is put together only the first time: after that, the members that give
// text give none, and callers skip the rest by isNew().
class PipelinedWriter::Statement {
 public:
  Statement(PipelinedWriter& writer, const std::string& name)
      : dialect_(writer.base_.target->dialect()), text_(writer.texts_[name]) {}

  [[nodiscard]] bool isNew() const { return text_.empty(); }

  std::string add(const Cell& cell, std::string_view type) {
    parameters_.emplace_back(cell);
    return isNew() ? fmt::format("CAST(${} AS {})", parameters_.size(), type) : "";
  }
  std::string add(const Value& value, const Column& column) {
    parameters_.push_back(value);
    return isNew() ? castFor(dialect_, column, fmt::format("${}", parameters_.size())) : "";
  }
  std::string add(std::int64_t number) { return add(Cell::ofInteger(number), "bigint"); }

  template <class Text>
  Step finish(Text text) {
    if (isNew()) text_ = text();
    return {&text_, std::move(parameters_)};
  }

 private:
  const Dialect& dialect_;
  std::string& text_;
  std::vector<Value> parameters_;
};

PipelinedWriter::PipelinedWriter(SqlBase& base, const CallSql& calls, Upkeeper& upkeeper, WrittenTable& set)
    : base_(base),
      calls_(calls),
      upkeeper_(upkeeper),
      set_(set),
      table_(set.table()),
      watchedColumns_(watchedColumns(table_)) {
  bool hasConditions = false;
  for (ColumnIndex i = 0; i < table_.columns.size(); ++i) {
    const Column& column = table_.columns[i];
    if (column.role != ColumnRole::Data) continue;
    hasConditions |= column.stored.condition.has_value();
    keepsBytes_ |= !isAlwaysExact(column.stored.encoding);
    readsAll_ &= set.mayRead(fieldOf(column));
    if (set.mayRead(fieldOf(column))) readable_.push_back(i);
  }
  knowsRows_ = readsAll_ || !hasConditions;
  for (const Link& link : linksWithParents(base.catalog.plan, table_))
    parentKeys_.emplace(link.column, base.catalog.plan.find(link.parent)->key().stored);
}

bool PipelinedWriter::isWorthTrying() {
  hasMissed_ = false;
  if (triesToSkip_ == 0) return knowsRows_ && !base_.session->planVersion().empty();
  --triesToSkip_;
  return false;
}

// A failed try costs a round trip, and a line in the server's log.
void PipelinedWriter::noteLongerWay() {
  constexpr unsigned kMostDoublings = 8;
  if (!std::exchange(hasMissed_, false)) return;
  triesToSkip_ = (1U << missesInARow_) - 1;
  missesInARow_ = std::min(missesInARow_ + 1, kMostDoublings);
}

std::optional<Results> PipelinedWriter::run(const std::vector<Step>& steps) {
  std::vector<std::vector<Cell>> cells(steps.size());
  std::vector<Command> commands;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    for (const Value& value : steps[i].parameters) cells[i].push_back(value.cell());
    commands.push_back({*steps[i].sql, cells[i]});
  }
  std::optional<Results> results = tryAsOneChange(base_, commands);
  hasMissed_ = !results;
  if (results) missesInARow_ = 0;
  return results;
}

// A key with kept bytes needs them compared with its master's, or kept there too.
bool PipelinedWriter::hasUsualKeys(const RowImage& image, Bytes entry) {
  if (table_.keyColumn && image.values[*table_.keyColumn].cell().isNull()) return false;
  for (const Link& link : table_.links) {
    if (image.values[link.column].cell().isNull()) return false;
    if (link.sortField && image.keepsBytesOf(table_, *link.sortField)) return false;
  }
  return std::ranges::all_of(parentKeys_, [&](auto& parent) {
    const Bytes key = set_.extentOf(fieldOf(table_.columns[parent.first])).in(entry);
    return parent.second.isUsual(parent.second.read(key), key);
  });
}

std::string PipelinedWriter::holds(Statement& statement, const RowImage& image) const {
  std::string condition = "TRUE";
  for (const ColumnIndex index : readable_) {
    const Column& column = table_.columns[index];
    const std::string value = statement.add(image.values[index], column);
    if (statement.isNew()) condition += fmt::format(" AND t.{} IS NOT DISTINCT FROM {}", column.name, value);
  }
  return condition;
}

std::string PipelinedWriter::keptBytesAre(Statement& statement, const std::string& record,
                                          const RowImage& image) const {
  if (!keepsBytes_) return "";
  if (image.kept.empty()) {
    if (!statement.isNew()) return "";
    return fmt::format(" AND (SELECT 1 FROM {} WHERE TABLE_NAME = '{}' AND SEQ_NO = {} LIMIT 1) IS NULL",
                       base_.qualified(catalogTable(CatalogTable::Kept)), table_.name, record);
  }
  std::map<std::string, std::string> byName;
  for (const BytesToKeep& bytes : image.kept) {
    const Column& column = table_.columns[bytes.value.column];
    if (set_.mayRead(fieldOf(column))) byName[column.name] = lowerCase(toHex(bytes.value.bytes));
  }
  std::string listing;
  for (const auto& [name, hex] : byName) listing += fmt::format("{} {} ", name, hex);
  const std::string wanted = statement.add(Cell::ofText(listing), "text");
  if (!statement.isNew()) return "";
  return fmt::format(" AND coalesce({}, '') = {}",
                     calls_.keptBytes({base_.catalog.plan, base_.catalog.schema}, table_, record), wanted);
}

std::string PipelinedWriter::planIsKnown(Statement& statement) const {
  const std::string version = statement.add(Cell::ofText(base_.session->planVersion()), "text");
  return statement.isNew() ? fmt::format("({}) = {}", base_.session->planVersionSql(base_.catalog.schema), version)
                           : "";
}

std::string PipelinedWriter::chainStatus(PathNumber path) const {
  const Link& link = table_.links.at(indexOf(path));
  const std::string& key = table_.columns[link.column].name;
  const auto neighbour = [&](char side, std::string_view direction) {
    const std::string number = "n." + set_.sequenceName();
    return fmt::format(
        "(SELECT {0} + {6} FROM {1} n WHERE n.{2} = t.{2} AND n.{3} {4} t.{3} ORDER BY n.{3}{5} LIMIT 1)", number,
        set_.name(), key, table_.columns[link.placeColumn.value_or(table_.sequenceColumn())].name, side, direction,
        calls_.failUnless(fmt::format("{} BETWEEN 1 AND {}", number, INT32_MAX)));
  };
  return fmt::format(", {}, {}, {}", chainCountSql(base_, table_, path, "t." + key), neighbour('<', " DESC"),
                     neighbour('>', ""));
}

// Bytes that have no record are kept for the one that the insertion has noted.
void PipelinedWriter::addUpkeep(std::vector<Step>& steps, UpkeepStep task, const UpkeepArguments& arguments,
                                ColumnIndex column) {
  for (Upkeeper::Bound& bound : upkeeper_.bind({task, &table_, column}, arguments)) {
    const std::string* sql = bound.sql;
    if (task == UpkeepStep::Keep && arguments.record == RecordNumber::None) {
      std::string& text = texts_["noted " + *sql];
      if (text.empty()) {
        text = replaceAll(*sql, "CAST($1 AS bigint)", fmt::format("(CAST($1 AS bigint) + {})", calls_.notedRecord()));
      }
      sql = &text;
    }
    steps.push_back({sql, {bound.parameters.begin(), bound.parameters.end()}});
  }
}

std::optional<AddedEntry> PipelinedWriter::put(Bytes entry, RecordChoice choice, std::optional<PathNumber> path) {
  if (!isWorthTrying()) return std::nullopt;
  const RowImage image = set_.image(entry);
  if (!hasUsualKeys(image, entry)) return std::nullopt;
  const std::string& number = set_.sequenceName();
  std::vector<Step> steps;

  Statement insert(*this, "insert");
  std::vector<std::string> values;
  for (ColumnIndex i = 0; i < table_.columns.size(); ++i) {
    const Column& column = table_.columns[i];
    if (column.showsField()) {
      values.push_back(insert.add(image.values[i], column));
    } else if (column.role == ColumnRole::Sequence && !table_.keyColumn) {
      values.push_back(insert.add(RecordRequest{reusesFreedRecords(table_, choice), true}.number()));
    } else {
      values.emplace_back("0");
    }
  }
  const bool isSorted = std::ranges::any_of(table_.links, [](const Link& link) { return link.sortField.has_value(); });
  const std::string hex = isSorted ? insert.add(Cell::ofText(toHex(entry)), "text") : "";
  steps.push_back(insert.finish([&] {
    // The note is cleared first, since an earlier call in the transaction may have left one.
    std::string condition = calls_.noteRecord("0") + " IS NOT NULL";
    if (isSorted) condition += " AND " + calls_.withEntry(hex);
    if (table_.keyColumn) {
      condition += fmt::format(" AND NOT EXISTS (SELECT 1 FROM {} WHERE {} = {})", set_.name(), table_.key().name,
                               values[*table_.keyColumn]);
    }
    return fmt::format("INSERT INTO {} ({}) SELECT {} WHERE {} RETURNING {}", set_.name(), columnList(table_),
                       join(values, ", "), condition, calls_.noteRecord(number));
  }));
  for (const BytesToKeep& bytes : image.kept)
    addUpkeep(steps, UpkeepStep::Keep, set_.toKeep(RecordNumber::None, bytes));

  Statement check(*this, fmt::format("inserted {} {}", path ? raw(*path) : 0, image.kept.empty()));
  const std::string hasValues = holds(check, image);
  const std::string hasBytes = keptBytesAre(check, "t." + number, image);
  const std::string isCurrent = planIsKnown(check);
  steps.push_back(check.finish([&] {
    return fmt::format(
        "SELECT t.{0} + {1}{2} FROM (SELECT 1) one$ LEFT JOIN {3} t ON t.{0} = {4}", number,
        calls_.failUnless(fmt::format("t.{} <= {} AND {}{} AND {}", number, INT32_MAX, hasValues, hasBytes, isCurrent)),
        path ? chainStatus(*path) : "", set_.name(), calls_.notedRecord());
  }));

  const std::optional<Results> results = run(steps);
  if (!results) return std::nullopt;
  RowReader& status = *results->at(steps.size() - 1);
  status.next();
  const auto recordAt = [&](std::size_t i) { return static_cast<RecordNumber>(status.row()[i].integer()); };
  if (!path) return AddedEntry{recordAt(0)};
  return AddedEntry{recordAt(0), static_cast<std::uint32_t>(status.row()[1].integer()), recordAt(2), recordAt(3)};
}

// Whoever makes room on a sorted chain locks the chain and then its rows, so this keeps to that order.
bool PipelinedWriter::lockChains(std::vector<Step>& steps, const std::vector<ColumnIndex>& changed, const RowImage& was,
                                 const RowImage& image, Bytes entry) {
  if (!readsAll_ || table_.keyColumn || !hasUsualKeys(image, entry)) return false;
  for (const Link& link : table_.links) {
    if (!link.sortField) continue;
    if (was.keepsBytesOf(table_, *link.sortField)) return false;
    const std::vector<ColumnIndex> placing = columnsThatPlace(table_, link);
    if (std::ranges::find_first_of(changed, placing) != changed.end())
      addUpkeep(steps, UpkeepStep::Lock, {.value = image.values[link.column].cell()}, link.column);
  }
  return true;
}

bool PipelinedWriter::update(RecordNumber record, Bytes before, Bytes after, const std::vector<FieldNumber>& fields) {
  if (!isWorthTrying()) return false;
  const std::vector<ColumnIndex> columns = columnsToChange(set_, {record, {}, copyOf(before)}, after, fields);
  if (columns.empty()) return false;
  const RowImage was = set_.image(before);
  const RowImage image = set_.image(after);
  const std::string& number = set_.sequenceName();
  std::vector<Step> steps;

  const bool relinks =
      std::ranges::any_of(watchedColumns_, [&](ColumnIndex column) { return std::ranges::count(columns, column) > 0; });
  if (relinks && !lockChains(steps, columns, was, image, after)) return false;

  Statement update(*this, fmt::format("update {} {}", columnList(table_, columns), was.kept.empty()));
  const std::string row = update.add(raw(record));
  std::vector<std::string> settings;
  for (const ColumnIndex column : columns)
    settings.push_back(table_.columns[column].name + " = " + update.add(image.values[column], table_.columns[column]));
  const std::string hadValues = holds(update, was);
  const std::string hadBytes = keptBytesAre(update, row, was);
  const std::string hex = relinks ? update.add(Cell::ofText(toHex(after)), "text") : "";
  steps.push_back(update.finish([&] {
    return fmt::format(
        "UPDATE {} t SET {} WHERE t.{} = {} AND {}{}{}", set_.name(), join(settings, ", "), number, row, hadValues,
        hadBytes,
        relinks ? fmt::format(" AND {} AND {}", calls_.withEntry(hex), calls_.withUpkeep(set_.prunedMasters(), true))
                : "");
  }));
  for (const ColumnIndex column : columns) {
    if (const BytesToKeep* bytes = image.keptFor(column)) {
      addUpkeep(steps, UpkeepStep::Keep, set_.toKeep(record, *bytes));
    } else if (was.keptFor(column) != nullptr) {
      addUpkeep(steps, UpkeepStep::Unkeep, {.record = record, .column = table_.columns[column].name});
    }
  }

  Statement check(*this, image.kept.empty() ? "updated" : "updated with bytes");
  const std::string checked = check.add(raw(record));
  const std::string hasValues = holds(check, image);
  const std::string hasBytes = keptBytesAre(check, checked, image);
  const std::string isCurrent = planIsKnown(check);
  steps.push_back(check.finish([&] {
    return "SELECT " + calls_.failUnless(fmt::format("(SELECT {} FROM {} t WHERE t.{} = {}){} AND {}", hasValues,
                                                     set_.name(), number, checked, hasBytes, isCurrent));
  }));
  return run(steps).has_value();
}

bool PipelinedWriter::erase(RecordNumber record, Bytes before) {
  if (!isWorthTrying()) return false;
  const std::string& number = set_.sequenceName();
  std::vector<Step> steps;

  Statement erase(*this, "delete");
  const std::string row = erase.add(raw(record));
  const std::string hadValues = holds(erase, set_.image(before));
  steps.push_back(erase.finish([&] {
    return fmt::format("DELETE FROM {} t WHERE t.{} = {} AND {}{} RETURNING 1", set_.name(), number, row, hadValues,
                       set_.askForUpkeep());
  }));
  if (table_.keyColumn && keepsBytes_) addUpkeep(steps, UpkeepStep::Forget, {.record = record});

  Statement check(*this, "deleted");
  const std::string checked = check.add(raw(record));
  const std::string isCurrent = planIsKnown(check);
  steps.push_back(check.finish([&] {
    return "SELECT " + calls_.failUnless(fmt::format("NOT EXISTS (SELECT 1 FROM {} WHERE {} = {}) AND {}", set_.name(),
                                                     number, checked, isCurrent));
  }));
  const std::optional<Results> results = run(steps);
  return results && results->front()->next();
}

}  // namespace tf
