#include "image/writers/random_sql.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf::test {

void RandomSql::makeChange() {
  if (!dice_.oneIn(5)) return makeStatement();
  const ModelEntries before = entries_;
  run("BEGIN");
  isInTransaction_ = true;
  for (unsigned left = dice_.roll(1, 4); left > 0; --left) makeStatement();
  isInTransaction_ = false;
  const bool commits = dice_.oneIn(2);
  run(commits ? "COMMIT" : "ROLLBACK");
  if (!commits) entries_.undoTo(before);
}

RandomSql::Values RandomSql::valuesOf(std::size_t set, const std::string& entry) const {
  Values values;
  for (std::size_t field = 0; field < shop_.schema.sets[set].fields.size(); ++field)
    values.push_back(&shop_.kindOf(set, field).withBytes(entries_.itemIn(set, entry, field)));
  return values;
}

void RandomSql::insert(std::size_t set, const std::vector<Values>& rows) {
  const Set& shape = shop_.schema.sets[set];
  std::vector<std::string> tuples;
  std::set<std::string> keys;
  bool isAdmitted = true;
  for (const Values& row : rows) {
    tuples.push_back("(" + join(literals(set, row), ", ") + ")");
    isAdmitted = isAdmitted && admits(set, row, entryWith(set, row));
    if (shape.isMaster() && (entries_.recordOfKey(set, row[0]->bytes) != 0 || !keys.insert(row[0]->bytes).second))
      isAdmitted = false;
  }
  if (!run(fmt::format("INSERT INTO {} ({}) VALUES {}", shape.name, join(columns(set, rows[0]), ", "),
                       join(tuples, ", ")),
           isAdmitted))
    return entries_.mayUseUpRecords(set, static_cast<int>(rows.size()));
  std::vector<int> records =
      recordsOf(sql_, fmt::format("SELECT IMAXSOFT13_SEQ_NO FROM {} WHERE IMAXSOFT13_SEQ_NO > {} ORDER BY 1",
                                  shape.name, entries_.highWaterMark(set)));
  records.resize(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    entries_.add(set, entryWith(set, rows[i]), ChangedBy::Sql, false, records[i]);
}

void RandomSql::update(std::size_t set, const std::vector<int>& records, const Values& values) {
  std::vector<std::string> assignments = columns(set, values);
  if (assignments.empty() || records.empty()) return;
  const std::vector<std::string> texts = literals(set, values);
  for (std::size_t i = 0; i < texts.size(); ++i) assignments[i] += " = " + texts[i];
  ModelEntries::ByRecord changed;
  bool isAdmitted = true;
  for (const int record : records) {
    changed[record] = entryWith(set, values, entries_.of(set).at(record));
    isAdmitted = isAdmitted && admits(set, values, changed[record]);
  }
  if (run(fmt::format("UPDATE {} SET {} {}", shop_.schema.sets[set].name, join(assignments, ", "),
                      whereRecords(set, records)),
          isAdmitted))
    change(set, changed);
}

void RandomSql::erase(std::size_t set, const std::vector<int>& records) {
  const Set& shape = shop_.schema.sets[set];
  if (records.empty()) return;
  const bool isAdmitted = !shape.isMaster() || std::ranges::none_of(records, [&](int record) {
    return entries_.hasDetails(set, entries_.itemIn(set, entries_.of(set).at(record), 0));
  });
  if (!run(fmt::format("DELETE FROM {} {}", shape.name, whereRecords(set, records)), isAdmitted)) return;
  for (const int record : records) entries_.erase(set, record, ChangedBy::Sql);
}

void RandomSql::replaceLackingCharacters() {
  for (std::size_t set = 0; set < shop_.schema.sets.size(); ++set) {
    const std::size_t fields = shop_.schema.sets[set].fields.size();
    for (std::size_t field = 0; field < fields; ++field) {
      const ItemKind& kind = shop_.kindOf(set, field);
      std::vector<int> records;
      for (const auto& [record, entry] : entries_.of(set)) {
        if (kind.withBytes(entries_.itemIn(set, entry, field)).use == ValueUse::Lacking) records.push_back(record);
      }
      Values values(fields);
      values[field] = kind.values.data();
      update(set, records, values);
    }
  }
}

std::string RandomSql::history() const {
  constexpr std::ptrdiff_t kShown = 6;
  return join({history_.end() - std::min(kShown, std::ssize(history_)), history_.end()}, "\n");
}

void RandomSql::makeStatement() {
  const auto lastSet = static_cast<unsigned>(shop_.schema.sets.size() - 1);
  const std::size_t set = dice_.roll(dice_.oneIn(2) ? 0 : unsigned(shop_.firstDetail), lastSet);
  const unsigned kind = dice_.roll(1, 10);
  if (kind <= 2 || shop_.schema.sets[set].kind == SetKind::Automatic) return erase(set, someRecords(set));
  if (kind <= 6) return insertAny(set);
  if (kind <= 9) return updateAny(set);
  upsertAny(set);
}

void RandomSql::insertAny(std::size_t set) {
  std::vector<Values> rows(dice_.oneIn(3) ? dice_.roll(2, 5) : 1);
  for (std::size_t field = 0; field < shop_.schema.sets[set].fields.size(); ++field) {
    const bool isOmitted = field > 0 && !shop_.isKey(set, field) && dice_.oneIn(4);
    for (Values& row : rows) row.push_back(isOmitted ? nullptr : anyValue(set, field, true));
  }
  insert(set, rows);
}

void RandomSql::updateAny(std::size_t set) {
  const Set& shape = shop_.schema.sets[set];
  Values values(shape.fields.size());
  for (std::size_t field = shape.isMaster() ? 1 : 0; field < values.size(); ++field) {
    if (dice_.oneIn(3)) values[field] = anyValue(set, field, false);
  }
  update(set, someRecords(set), values);
}

// A master's row is matched by its key, and a detail's by its record number.
void RandomSql::upsertAny(std::size_t set) {
  const Set& shape = shop_.schema.sets[set];
  Values values;
  for (std::size_t field = 0; field < shape.fields.size(); ++field) values.push_back(anyValue(set, field, false));
  std::vector<std::string> names = columns(set, values);
  std::vector<std::string> texts = literals(set, values);
  std::vector<std::string> assignments;
  for (const std::string& name : names) assignments.push_back(fmt::format("{0} = excluded.{0}", name));
  int record = 0;
  if (shape.isMaster()) {
    record = entries_.recordOfKey(set, values[0]->bytes);
  } else {
    if (entries_.of(set).empty()) return;
    record = dice_.pick(entries_.of(set)).first;
    names.insert(names.begin(), "IMAXSOFT13_SEQ_NO");
    texts.insert(texts.begin(), std::to_string(record));
    entries_.mayUseUpRecords(set, 1);
  }
  const std::string entry = entryWith(set, values);
  if (!run(fmt::format("INSERT INTO {} ({}) VALUES ({}) ON CONFLICT ({}) DO UPDATE SET {}", shape.name,
                       join(names, ", "), join(texts, ", "), names[0], join(assignments, ", ")),
           admits(set, values, entry)))
    return;
  if (record != 0) return change(set, {{record, entry}});
  entries_.add(set, entry, ChangedBy::Sql, false, 0);
}

std::vector<int> RandomSql::someRecords(std::size_t set) {
  std::set<int> records;
  for (unsigned left = dice_.oneIn(3) ? 4 : 1; left > 0 && !entries_.of(set).empty(); --left)
    records.insert(dice_.pick(entries_.of(set)).first);
  return {records.begin(), records.end()};
}

const ItemValue* RandomSql::anyValue(std::size_t set, std::size_t field, bool isNewRow) {
  return &shop_.kindOf(set, field)
              .pick(dice_, {ValueUse::Plain, ValueUse::Lacking, isNewRow ? ValueUse::Empty : ValueUse::Plain});
}

std::string RandomSql::entryWith(std::size_t set, const Values& values, const std::string& former) const {
  std::string entry;
  for (std::size_t field = 0; field < values.size(); ++field) {
    if (values[field] != nullptr) {
      entry += values[field]->bytes;
    } else {
      entry += former.empty() ? shop_.kindOf(set, field).empty().bytes : entries_.itemIn(set, former, field);
    }
  }
  return entry;
}

// The second edition's constraints refuse a character that the set lacks.
bool RandomSql::admits(std::size_t set, const Values& values, const std::string& entry) const {
  const auto lacks = [](const ItemValue* value) { return value != nullptr && value->use == ValueUse::Lacking; };
  return !entries_.pathWithoutMaster(set, entry) && (shop_.edition == 1 || std::ranges::none_of(values, lacks));
}

std::vector<std::string> RandomSql::columns(std::size_t set, const Values& values) const {
  std::vector<std::string> names;
  for (std::size_t field = 0; field < values.size(); ++field) {
    if (values[field] != nullptr) std::ranges::copy(shop_.columnsOf(set, field), std::back_inserter(names));
  }
  return names;
}

// A key is in quotes, since SQLite may hold it as text, where 0.10 and 0.1 differ.
std::vector<std::string> RandomSql::literals(std::size_t set, const Values& values) const {
  std::vector<std::string> texts;
  for (std::size_t field = 0; field < values.size(); ++field) {
    if (values[field] == nullptr) continue;
    const bool isBare = shop_.kindOf(set, field).isNumber && !shop_.isKey(set, field);
    for (const std::string& shown : values[field]->shown)
      texts.push_back(shown == kNull ? "NULL" : isBare ? shown : "'" + replaceAll(shown, "'", "''") + "'");
  }
  return texts;
}

std::string RandomSql::whereRecords(std::size_t set, const std::vector<int>& records) const {
  const bool isMaster = shop_.schema.sets[set].isMaster();
  std::vector<std::string> texts;
  for (const int record : records)
    texts.push_back(isMaster ? literals(set, valuesOf(set, entries_.of(set).at(record)))[0] : std::to_string(record));
  return fmt::format("WHERE {} IN ({})", isMaster ? shop_.columnsOf(set, 0)[0] : "IMAXSOFT13_SEQ_NO",
                     join(texts, ", "));
}

void RandomSql::change(std::size_t set, const ModelEntries::ByRecord& changed) {
  entries_.change(set, changed, ChangedBy::Sql,
                  [&](std::size_t path) { return recordsByPlace(sql_, shop_.schema.sets[set], path); });
}

bool RandomSql::run(const std::string& statement, bool isAdmitted) {
  constexpr std::size_t kLongestShown = 400;
  history_.push_back(statement.substr(0, kLongestShown) + (isAdmitted ? "" : " -- refused"));
  // On PostgreSQL, a failure would spoil the rest of the transaction.
  const bool needsSavepoint = isInTransaction_ && !isAdmitted;
  if (needsSavepoint) sql_.query("SAVEPOINT refused");
  std::string failure;
  try {
    sql_.query(statement);
  } catch (const Error& error) {
    failure = error.what();
  }
  if (needsSavepoint) sql_.query("ROLLBACK TO refused");
  EXPECT_EQ(failure.empty(), isAdmitted) << history_.back() << "\n" << failure;
  return isAdmitted;
}

}  // namespace tf::test
