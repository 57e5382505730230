// The relational plan: every table, column and name, fixed before any SQL is written.
// It speaks of records, parents and children, so that it can serve another kind of source.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/base/bytes.h"
#include "core/plan/sql_type.h"

namespace tf {

// The source's own numbers, from 1, for a collection of records and for a field within one.
enum class TableId : std::uint16_t {};
enum class FieldId : std::uint16_t {};

enum class SequenceNumber : std::int64_t {};
enum class ContentDigest : std::uint64_t {};

// Which catalog tables, sequences and triggers a migration has. In the first format, libot keeps the chains itself and
// takes the writers' lock to do so. In the second, triggers keep them for every writer.
enum class CatalogFormat : std::uint8_t { First = 1, Second = 2 };

// A place in Table::columns.
using ColumnIndex = std::size_t;

// A derived column shows what a rule makes of a key that had to stay as it is. Records are rebuilt without it.
enum class ColumnRole : std::uint8_t { Data, Place, Sequence, Support, Derived };
inline constexpr auto kColumnRoleNames = enumNames<ColumnRole>("data", "place", "sequence", "support", "derived");

// Holds for the records whose value at `offset`, as text, is one of `values`.
struct Condition {
  std::size_t offset = 0;
  Encoding encoding;
  std::vector<std::string> values;
  bool negated = false;
  friend bool operator==(const Condition&, const Condition&) = default;
};

// Where a data column's value lies in a record, and the form that its bytes usually have.
struct StoredForm {
  FieldId field{};
  std::size_t firstNibble = 0;
  Encoding encoding;
  Style style = Style::Plain;
  // The bytes behind NULL. Empty if the column has had none.
  ByteBuffer nullBytes;
  // In other records the column is NULL, and other columns hold its bytes.
  std::optional<Condition> condition;
  friend bool operator==(const StoredForm&, const StoredForm&) = default;
};

struct Column {
  std::string name;
  SqlType type;
  ColumnRole role = ColumnRole::Support;
  bool nullable = false;
  StoredForm stored;
  // Only until the plan is fitted: a derived column that has all the key's bytes, yet must not take its place.
  bool staysBesideKey = false;
  // A nullable number that an INSERT omits is zero, as one that cannot be NULL always is.
  bool defaultsToZero = false;
  // A CHECK constraint refuses the values that its bytes cannot hold.
  bool isGuarded = false;

  // Its value comes from the record, as `stored` says.
  [[nodiscard]] bool showsField() const { return role == ColumnRole::Data || role == ColumnRole::Derived; }
  friend bool operator==(const Column&, const Column&) = default;
};

// Every index is unique.
struct Index {
  std::string name;
  std::vector<ColumnIndex> columns;
  bool primary = false;
  friend bool operator==(const Index&, const Index&) = default;
};

// A child's rows with equal values in `column` are an ordered list under the parent row with that key.
struct Link {
  ColumnIndex column = 0;
  std::optional<ColumnIndex> placeColumn;
  // Its table may have been left out of the plan.
  TableId parent{};
  std::string foreignKey;
  // Some rows have no parent, so the foreign key can hold only for new ones.
  bool hasOrphans = false;
  // From the second format on: the list is in the order of this field's stored bytes. It needs a place column.
  std::optional<FieldId> sortField;
  // Some list was out of that order when it was loaded, synced or upgraded.
  bool hasInheritedDisorder = false;
  // Which lists those were: a short hash of each one's key, in ascending order. Empty if any may have been.
  std::vector<std::uint16_t> disorderedLists;
  friend bool operator==(const Link&, const Link&) = default;
};

// A view with a row for each key: the key's columns, then its rows' text joined in order, under the text column's name.
struct LinesView {
  std::string name;
  std::vector<ColumnIndex> key;
  ColumnIndex text = 0;
  std::vector<ColumnIndex> order;
  std::string separator;
  friend bool operator==(const LinesView&, const LinesView&) = default;
};

// An automatic parent gets a row whenever a child needs one. Shared tables serve every database on a server.
enum class TableKind : std::uint8_t { Parent, AutomaticParent, Child, Support, Shared };
inline constexpr auto kTableKindNames =
    enumNames<TableKind>("parent", "automatic-parent", "child", "support", "shared");

// A dialect uses the ones that it needs. The first format has names for those up to Delete. Count names no trigger, but
// the function that gives a long chain's count.
enum class TriggerRole : std::uint8_t {
  Insert,
  Parents,
  Update,
  AfterUpdate,
  Delete,
  AfterInsert,
  Place,
  Truncate,
  Count
};
inline constexpr auto kTriggerPrefixes =
    enumNames<TriggerRole>("TI1", "TA1", "TU1", "TU2", "TD1", "TI2", "TU3", "TD2", "TC1");
constexpr std::size_t triggerNamesIn(CatalogFormat format) {
  return format == CatalogFormat::First ? raw(TriggerRole::Delete) + 1U : kTriggerPrefixes.words.size();
}

struct Table {
  std::string name;
  TableKind kind = TableKind::Support;
  std::vector<Column> columns;
  std::vector<Index> indexes;

  // The rest is for tables that hold a source's records.
  TableId id{};
  std::string sourceName;
  std::size_t recordBytes = 0;
  std::optional<ColumnIndex> keyColumn;
  std::vector<Link> links;
  std::string sequenceName;
  // From the second format on, a child's places have a sequence of their own, so that they use up no record numbers.
  std::string placeSequenceName;
  // By TriggerRole.
  std::vector<std::string> triggerNames;
  std::optional<LinesView> linesView;
  // As the source was when it was loaded.
  std::uint64_t records = 0;
  std::uint64_t rejects = 0;
  std::uint64_t keptValues = 0;
  SequenceNumber lastSequence{};
  // Tells whether anyone has written to the table since. Older catalogs have none.
  std::optional<ContentDigest> contentDigest;

  [[nodiscard]] const std::string& trigger(TriggerRole role) const { return triggerNames.at(raw(role)); }
  [[nodiscard]] std::vector<ColumnIndex> columnsWith(ColumnRole role) const;
  // The data columns that hold a field.
  [[nodiscard]] std::vector<ColumnIndex> columnsOf(FieldId field) const;
  [[nodiscard]] ColumnIndex sequenceColumn() const { return columnsWith(ColumnRole::Sequence).at(0); }
  // Of a parent.
  [[nodiscard]] const Column& key() const { return columns.at(keyColumn.value_or(columns.size())); }
  [[nodiscard]] bool isKeyOrLink(ColumnIndex column) const;
  // Nothing may refer to it.
  void eraseColumn(ColumnIndex column);
  friend bool operator==(const Table&, const Table&) = default;
};

struct ChildLink {
  const Table* child;
  const Link* link;
};

struct Plan {
  std::string database;
  // Unused where the engine has no schemas.
  std::string schema;
  // A child's sequence number is its record number, and not its place in serial order.
  bool keepsRecordNumbers = true;
  std::vector<Table> tables;
  // The rules file that shaped it, if any. The catalog keeps this beside the plan's JSON, not in it.
  std::string rulesText;
  // Tells whether a source is still the one that the plan was fitted to. Empty in a draft.
  std::string sourceDigest;
  CatalogFormat format = CatalogFormat::First;

  // Null if the plan has no such table.
  [[nodiscard]] const Table* find(TableId id) const;
  [[nodiscard]] std::vector<ChildLink> childrenOf(TableId parent) const;
  friend bool operator==(const Plan&, const Plan&) = default;
};

}  // namespace tf
