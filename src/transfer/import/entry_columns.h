// Which part of an entry each field of a line fills.
#pragma once

#include "relational/plan.h"
#include "transfer/import/entry_reader.h"
#include "transfer/import/record_splitter.h"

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

// A set's columns, and the headings that name them.
class SetColumns {
 public:
  explicit SetColumns(const SetImport& import);

  // One for each sub-item, or one for each item.
  [[nodiscard]] const EntryColumns& subItems() const { return subItems_; }
  [[nodiscard]] const EntryColumns& items() const { return items_; }
  // The columns that a line would name if it were a heading.
  [[nodiscard]] EntryColumns named(std::span<const TextField> heading) const;
  // Throws an input error, which begins with `place`, for a heading that would lose or misplace values.
  void check(const EntryColumns& columns, const std::string& place, Findings& findings) const;

 private:
  void addField(FieldNumber field, std::size_t decimals);
  void addSqlNames();
  [[nodiscard]] EntryColumn find(const std::string& name) const;

  SetImport import_;
  EntryColumns subItems_;
  EntryColumns items_;
  // By upper-case name. An exact name goes before a loose one.
  std::map<std::string, EntryColumn> exact_;
  std::map<std::string, EntryColumn> loose_;
};

}  // namespace tf::imports
