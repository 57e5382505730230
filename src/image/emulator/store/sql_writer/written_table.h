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

// See tied_place.cpp. They are empty until they are first needed.
struct TieQueries {
  std::string previous;
  std::string lastTie;
  std::string lastEqual;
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
  [[nodiscard]] UpkeepArguments toKeep(RecordNumber record, const BytesToKeep& bytes) const;
  void keep(RecordNumber record, const BytesToKeep& bytes) { upkeep(UpkeepStep::Keep, toKeep(record, bytes)); }
  // Whether the path leads to an automatic master whose entry goes with its last detail.
  [[nodiscard]] bool prunes(const Link& link) const;
  [[nodiscard]] std::vector<TableId> prunedMasters() const;
  // What ends the WHERE clause of a DELETE or UPDATE, so that the triggers do its upkeep. Empty if they do not.
  [[nodiscard]] const std::string& askForUpkeep() const { return askForUpkeep_; }
  // With a parameter for each column, in order. It gives the row's number, unless that is taken.
  [[nodiscard]] const std::string& insertSql() const { return insertSql_; }
  TieQueries& tieQueries(std::size_t path) { return tieQueries_[path]; }

  // `selection` is what follows WHERE.
  std::vector<PresentRow> rows(const std::string& selection, Row parameters);
  std::optional<PresentRow> row(RecordNumber record) { return rowBy(rowSql_, record); }
  // No other writer can change it until the scope ends. Nothing if it is not there, or is skipped.
  std::optional<PresentRow> lockedRow(RecordNumber record, LockedRows locked);

 private:
  std::optional<PresentRow> rowBy(const std::string& sql, RecordNumber record);
  std::vector<PresentRow> read(const std::string& rowSql, const std::string& keptSql, Row parameters);

  SqlBase& base_;
  Upkeeper& upkeeper_;
  const Table& table_;
  std::string name_;
  RowCodec codec_;
  std::string selectRows_;
  std::string selectKept_;
  std::string rowSql_;
  std::string keptSql_;
  std::string insertSql_;
  std::string askForUpkeep_;
  std::vector<TieQueries> tieQueries_;
};

bool reusesFreedRecords(const Table& table, RecordChoice choice);
// Where the image's place on a chain is NULL, the triggers give it one.
RecordNumber insertRow(WrittenTable& set, const RowImage& image, RecordChoice choice);

// The columns that differ between a row and `entry`, or hold nothing usable for one of `fields`.
std::vector<ColumnIndex> columnsToChange(const WrittenTable& set, const PresentRow& row, Bytes entry,
                                         const std::vector<FieldNumber>& fields);
void updateRow(WrittenTable& set, RecordNumber record, const RowImage& image, const std::vector<ColumnIndex>& columns);

// For a change that a user's trigger, rule or policy has kept from being stored. `outcome` says what was found.
Refusal thwarted(const WrittenTable& set, RecordNumber record, std::string_view outcome);
// Reads the row back, and throws a Refusal unless it has the entry's value for each item that the logon may read.
PresentRow requireStored(WrittenTable& set, RecordNumber record, Bytes entry);

// Returns its value for each path. Throws a Refusal if it is not there, or stays there.
std::vector<Value> deleteRow(WrittenTable& set, RecordNumber record);
// Puts a detail's record on the delete chain, once its row is deleted.
void releaseRecord(WrittenTable& detail, RecordNumber record);

// The triggers go by values, and so may have misplaced a row whose sort item has kept bytes, or had them.
enum class Placed : std::uint8_t { AfterEquals, Doubtfully };
// From the second format on: moves a row that has just been placed on a sorted chain to where its bytes put it.
void placeByBytes(WrittenTable& detail, std::size_t path, const PresentRow& row, Bytes entry, Placed placed);

// Whether libot must find the places itself, as it must in the first format for a sorted path that has a column.
bool keepsSortedPlaces(const WrittenTable& detail, std::size_t path);

// Frees a place for the entry, by moving up only those that follow it without a gap. `path` counts from 0. `moving` is
// the entry's own record if it is on this chain already.
std::int64_t freeSortedPlace(WrittenTable& detail, std::size_t path, const Cell& key, Bytes entry,
                             RecordNumber moving = RecordNumber::None);

}  // namespace tf
