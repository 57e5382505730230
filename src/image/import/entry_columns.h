// Which part of an entry each field of a line fills.
#pragma once

#include "core/plan/plan.h"
#include "image/import/entry_reader.h"
#include "image/import/record_splitter.h"

namespace tf::imports {

struct EntryColumn {
  // Discarded fields may hold anything, and unnamed ones nothing.
  enum class Use : std::uint8_t { Stored, Discarded, Unnamed, Unknown };

  Use use = Use::Stored;
  // ITEM or ITEM(2). For a column that is not stored, its heading.
  std::string name;
  std::string typeText;
  StoredForm form;
  std::size_t decimals = 0;
  // Of a key or a search item.
  std::optional<SetNumber> master;
};

using EntryColumns = std::vector<EntryColumn>;

// What names a file's columns.
enum class ColumnList : std::uint8_t { Heading, ItemLines };

// A set's columns, and the headings that name them.
class SetColumns {
 public:
  explicit SetColumns(const SetImport& import);

  // One for each sub-item, or one for each item.
  [[nodiscard]] const EntryColumns& subItems() const { return subItems_; }
  [[nodiscard]] const EntryColumns& items() const { return items_; }
  // The columns that a line would name if it were a heading.
  [[nodiscard]] EntryColumns named(std::span<const TextField> heading) const;
  // The columns that an Eloquence export's item lines give.
  [[nodiscard]] EntryColumns listed(const std::vector<ItemLine>& items) const;
  // Whether every field has a column's exact name. This is quick enough to ask of each line.
  [[nodiscard]] bool areAllNames(std::span<const TextField> fields) const;
  // Another set whose items a line names, where some are not this set's or some of this set's are missing.
  [[nodiscard]] std::optional<SetNumber> otherSetNamedBy(std::span<const TextField> heading) const;
  // Whether a line of fixed columns has several words, all of them names, or a name in each column.
  [[nodiscard]] bool headsColumns(std::string_view line) const;

  // These throw an input error, which begins with `place`, for columns that would lose or misplace values.
  void check(const EntryColumns& columns, const std::string& place, ColumnList list, Findings& findings) const;
  void checkPlaces(std::string_view fixedHeading, const std::string& place) const;

 private:
  void addField(FieldNumber field, std::size_t decimals);
  void addSqlNames();
  [[nodiscard]] bool hasNameInEachColumn(std::string_view line) const;
  [[nodiscard]] EntryColumn find(const std::string& name) const;

  SetImport import_;
  EntryColumns subItems_;
  EntryColumns items_;
  // By upper-case name. An exact name goes before a loose one.
  std::map<std::string, EntryColumn> exact_;
  std::map<std::string, EntryColumn> loose_;
};

}  // namespace tf::imports
