// Holds a SQLite file's indexes against their tables, and has SQLite check its pages. It reads through SQLite alone, so
// it shares no code with the writer of index pages.
#pragma once

#include "core/base/input_file.h"
#include "core/target/storage_check.h"

namespace tf {

class SqliteStorageCheck final : public StorageCheck {
 public:
  // The connection is one to a SQLite file.
  SqliteStorageCheck(Connection& connection, const Plan& plan);

  [[nodiscard]] std::size_t steps() const override { return steps_.size(); }
  bool passes(std::size_t step, Connection& connection, Findings& findings, const IndexSums& sums) const override;
  void reportPendingWrites(Connection& connection, Findings& findings) const override;
  [[nodiscard]] std::unique_ptr<Connection> connect() const override;

 private:
  // A step without an index checks all of its table's indexes, and one without a table checks the file's pages.
  struct Step {
    const Table* table = nullptr;
    const Index* index = nullptr;
  };
  [[nodiscard]] std::optional<Finding> faultAt(const Step& step, Connection& connection, const IndexSums& sums) const;

  FilePath path_;
  std::string description_;
  std::vector<const Table*> tables_;
  std::vector<Step> steps_;
};

}  // namespace tf
