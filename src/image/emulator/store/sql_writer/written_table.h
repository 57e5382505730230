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

// Where the image's place on a chain is NULL, the entry goes last on that chain.
RecordNumber insertRow(WrittenTable& set, RowImage& image, RecordChoice choice);

// The columns that differ between a row and `entry`, or hold nothing usable for one of `fields`.
std::vector<ColumnIndex> columnsToChange(const WrittenTable& set, const PresentRow& row, Bytes entry,
                                         const std::vector<FieldNumber>& fields);
void updateRow(WrittenTable& set, RecordNumber record, const RowImage& image, const std::vector<ColumnIndex>& columns);

// Reads the row back, and throws a Refusal unless it has the entry's value for each item that the logon may read.
void requireStored(WrittenTable& set, RecordNumber record, Bytes entry);

// Returns its value for each path. Throws a Refusal if it is not there, or stays there.
std::vector<Value> deleteRow(WrittenTable& set, RecordNumber record);
// Puts a detail's record on the delete chain, once its row is deleted.
void releaseRecord(WrittenTable& detail, RecordNumber record);

// Whether the path is sorted and has a column for its places.
bool keepsSortedPlaces(const WrittenTable& detail, std::size_t path);

// Frees a place for the entry, by moving up only those that follow it without a gap. `path` counts from 0. `moving` is
// the entry's own record if it is on this chain already.
std::int64_t freeSortedPlace(WrittenTable& detail, std::size_t path, const Cell& key, Bytes entry,
                             RecordNumber moving = RecordNumber::None);

}  // namespace tf
