// One set's table as a writer needs it: its rows as entries, and its kept bytes. Reading needs a ChangeScope.
#pragma once

#include "image/emulator/store/sql_writer/row_image.h"
#include "image/emulator/store/sql_writer/upkeeper.h"

namespace tf {

struct PresentRow {
  RecordNumber record = RecordNumber::None;
  // Columns that the logon may not read are NULL, and their bytes mean nothing.
  std::vector<Value> values;
  ByteBuffer entry;
  // Readable columns to which plain SQL has given a value that the item cannot hold.
  std::vector<ColumnIndex> unfit;
};

// It borrows the base and the upkeeper.
class WrittenTable {
 public:
  WrittenTable(SqlBase& base, Upkeeper& upkeeper, const Table& table);

  [[nodiscard]] const Table& table() const { return table_; }
  [[nodiscard]] const SqlBase& base() const { return base_; }
  [[nodiscard]] const Set& set() const;
  // Qualified.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& sequenceName() const { return table_.columns[table_.sequenceColumn()].name; }
  [[nodiscard]] bool mayRead(FieldNumber field) const;
  [[nodiscard]] FieldExtent extentOf(FieldNumber field) const { return base_.catalog.model.extent(set(), field); }

  RowImage image(Bytes entry) { return imageOf(table_, codec_, entry); }
  std::string upkeep(UpkeepStep step, const UpkeepArguments& arguments, ColumnIndex column = 0);
  void keep(RecordNumber record, const BytesToKeep& bytes);

  // `selection` is what follows WHERE.
  std::vector<PresentRow> rows(const std::string& selection, Row parameters);
  // No other writer can change it until the scope ends. Nothing if it is not there, or is skipped.
  std::optional<PresentRow> lockedRow(RecordNumber record, LockedRows locked);

 private:
  SqlBase& base_;
  Upkeeper& upkeeper_;
  const Table& table_;
  std::string name_;
  RowCodec codec_;
  std::string readableColumns_;
};

}  // namespace tf
