// Makes the usual change in one round trip. It reads nothing first: its statements test what it has assumed, and fail
// if that is not so. The caller then makes the change step by step, which also finds the right status.
#pragma once

#include <map>

#include "core/dialects/call_sql.h"
#include "image/emulator/store/sql_writer/written_table.h"

namespace tf {

// For one set. It borrows all that it is given. Its members are EntryWriter's putAtOnce() and the like.
class PipelinedWriter {
 public:
  PipelinedWriter(SqlBase& base, const CallSql& calls, Upkeeper& upkeeper, WrittenTable& set);

  std::optional<AddedEntry> put(Bytes entry, RecordChoice choice, std::optional<PathNumber> path);
  bool update(RecordNumber record, Bytes before, Bytes after, const std::vector<FieldNumber>& fields);
  bool erase(RecordNumber record, Bytes before);

  // The caller has had to make a change step by step. Where that keeps happening, this stops trying for a while.
  void noteLongerWay();

 private:
  class Statement;
  struct Step;

  [[nodiscard]] bool isWorthTrying();
  [[nodiscard]] bool hasUsualKeys(const RowImage& image, Bytes entry);
  // Empty if the table can have none. Its text differs by whether the image has any.
  [[nodiscard]] std::string keptBytesAre(Statement& statement, const std::string& record, const RowImage& image) const;
  [[nodiscard]] std::string holds(Statement& statement, const RowImage& image) const;
  [[nodiscard]] std::string planIsKnown(Statement& statement) const;
  [[nodiscard]] std::string chainStatus(PathNumber path) const;
  void addUpkeep(std::vector<Step>& steps, UpkeepStep task, const UpkeepArguments& arguments, ColumnIndex column = 0);
  // For an update that relinks the entry. False if that must be done step by step.
  [[nodiscard]] bool lockChains(std::vector<Step>& steps, const std::vector<ColumnIndex>& changed, const RowImage& was,
                                const RowImage& image, Bytes entry);
  // Nothing if the change was not made.
  std::optional<Results> run(const std::vector<Step>& steps);

  SqlBase& base_;
  const CallSql& calls_;
  Upkeeper& upkeeper_;
  WrittenTable& set_;
  const Table& table_;
  // Those whose change fires the triggers.
  std::vector<ColumnIndex> watchedColumns_;
  // The columns that show a field which the logon may read.
  std::vector<ColumnIndex> readable_;
  bool readsAll_ = true;
  bool keepsBytes_ = false;
  // It is false if a column's meaning depends on one that the logon may not read.
  bool knowsRows_ = true;
  // For each link, the form of its parent's key.
  std::map<ColumnIndex, ColumnCodec> parentKeys_;
  // By what tells one statement's text from another's.
  std::map<std::string, std::string> texts_;
  bool hasMissed_ = false;
  unsigned missesInARow_ = 0;
  unsigned triesToSkip_ = 0;
};

}  // namespace tf
