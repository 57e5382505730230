// Writes one row with its kept bytes. Triggers add any automatic master, and put it last on a chain that it joins.
#pragma once

#include "image/emulator/store/sql_writer/written_table.h"

namespace tf {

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

}  // namespace tf
