// Selects a table's rows together with their kept bytes, in one statement, and gives them as entries.
#pragma once

#include "image/emulator/store/sql_base.h"
#include "image/emulator/store/sql_reader/entry_batch.h"
#include "image/emulator/store/sql_reader/entry_builder.h"
#include "image/emulator/store/sql_reader/near_keys.h"

namespace tf {

// The SQL names of one path. Without a place column, record order is chain order.
struct PathColumns {
  PathColumns(const SqlBase& base, const Table& detail, PathNumber path);

  std::string table;
  std::string sequence;
  std::string key;
  std::string place;
};

// The clauses call the table `t`.
struct RowSelection {
  std::string condition;
  // One column's name.
  std::string order;
  Direction direction = Direction::Forward;
  std::optional<std::size_t> limit;
  // The path on which each row's neighbours are looked up, at the cost of two index probes.
  const PathColumns* neighbours = nullptr;
};

// Throws an input error if plain SQL gave a row a number that no record can have.
RecordNumber recordNumberOf(const Cell& sequence, const Table& table);

// It borrows the base, and the near keys, to which it adds those that it reads.
class EntryQuery {
 public:
  // The key under which a selection's SQL is cached, so that it is put together only once.
  struct Shape {
    enum class Kind : std::uint8_t { Record, Key, Serial, ChainEnd, ChainPart } kind;
    std::optional<PathNumber> path;
    Direction direction = Direction::Forward;
    std::size_t limit = 0;
    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the implied comparison with 0 for a pointer's.
    friend auto operator<=>(const Shape&, const Shape&) = default;
  };

  // `fields` says which to read, by field.
  EntryQuery(SqlBase& base, const Table& table, const std::vector<bool>& fields, NearKeys& nearKeys);

  // `select` gives the RowSelection, which must be the same whenever the shape is.
  template <class Select>
  void fetch(const Shape& shape, Select select, Row parameters, EntryBatch& batch) {
    while (!tryFetch(statementOf(shape, select), parameters, batch)) statements_.clear();
  }
  // The same, and in the same round trip another query with the same parameters, whose rows it returns. The connection
  // must have pipelines.
  template <class Select>
  std::unique_ptr<RowReader> fetchAfter(const std::string& sql, const Shape& shape, Select select, Row parameters,
                                        EntryBatch& batch) {
    const Statement& statement = statementOf(shape, select);
    Results results = base_.planWatch.queryAll(base_, {{sql, parameters}, {statement.sql, parameters}});
    if (!tryRead(*results[1], statement.hasNeighbours, batch)) {
      statements_.clear();
      fetch(shape, select, parameters, batch);
    }
    return std::move(results[0]);
  }
  void fetch(const RowSelection& selection, Row parameters, EntryBatch& batch);
  // The quick way to the entries beyond a record number, without neighbours. It returns false for a table with kept
  // bytes, and at the table's end. The batch is then undefined, and the caller must use fetch() instead.
  bool sweep(const Cell& from, Direction direction, std::size_t limit, EntryBatch& batch);
  // The engine may have read the sweep's next page ahead. It will not be used. This leaves the connection alone.
  void forget() { sweep_.reached.reset(); }

 private:
  struct Sweep {
    std::unique_ptr<ScanPages> pages;
    Direction direction = Direction::Forward;
    std::optional<std::int64_t> reached;
  };

  struct Statement {
    std::string sql;
    bool hasNeighbours = false;
  };

  template <class Select>
  const Statement& statementOf(const Shape& shape, Select select) {
    Statement& statement = statements_[shape];
    if (statement.sql.empty()) statement = statementFor(select());
    return statement;
  }
  [[nodiscard]] Statement statementFor(const RowSelection& selection) const;
  [[nodiscard]] OrderedScan sweepingScan(Direction direction, std::size_t limit) const;
  // False if the table turns out to have kept bytes, and the statement did not ask for them.
  bool tryFetch(const Statement& statement, Row parameters, EntryBatch& batch);
  bool tryRead(RowReader& rows, bool hasNeighbours, EntryBatch& batch);
  MutableBytes addEntry(Row row, bool hasNeighbours, EntryBatch& batch);
  void addWithoutKeptBytes(Row row, bool hasNeighbours, EntryBatch& batch);
  void addKeptValue(Row kept);
  void noteMisfits(Row row, std::span<const Misfit> misfits, EntryBatch& batch);
  void readWithKeptBytes(RowReader& rows, bool hasNeighbours, EntryBatch& batch);

  SqlBase& base_;
  const Table& table_;
  NearKeys& nearKeys_;
  EntryBuilder builder_;
  // Most tables have no kept bytes, and are spared the join.
  bool joinsKeptBytes_;
  std::vector<KeptValue> kept_;
  std::map<Shape, Statement> statements_;
  Sweep sweep_;
};

}  // namespace tf
