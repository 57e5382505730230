// Runs upkeep tasks for one open: itself where the logon may, and otherwise through the owner's function.
#pragma once

#include <map>
#include <tuple>

#include "core/dialects/upkeep.h"
#include "image/emulator/store/sql_base.h"

namespace tf {

// See UpkeepStep for what each task takes.
struct UpkeepArguments {
  RecordNumber record = RecordNumber::None;
  std::int64_t first = 0;
  std::int64_t last = 0;
  Cell value;
  std::string_view column;
  Bytes bytes;
};

// It borrows the base.
class Upkeeper {
 public:
  explicit Upkeeper(SqlBase& base) : base_(base) {}

  // Empty if the task gives no text.
  std::string run(const UpkeepTask& task, const UpkeepArguments& arguments);

  // What run() would run. The text is the upkeeper's, and the parameters borrow from it and from the arguments.
  struct Bound {
    const std::string* sql;
    std::vector<Cell> parameters;
  };
  std::vector<Bound> bind(const UpkeepTask& task, const UpkeepArguments& arguments);

 private:
  // The engines take only the parameters that a statement uses, numbered from 1.
  struct Renumbered {
    std::string sql;
    std::vector<std::size_t> arguments;
  };
  struct Known {
    std::string name;
    std::vector<Renumbered> statements;
  };
  const Known& known(const UpkeepTask& task);

  SqlBase& base_;
  std::map<std::tuple<UpkeepStep, const Table*, ColumnIndex>, Known> known_;
};

}  // namespace tf
