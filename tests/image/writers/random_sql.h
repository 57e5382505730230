// Seeded plain SQL on SHOP. Each statement must succeed or be refused as the model says, and is then made there too.
#pragma once

#include "image/writers/shop_tables.h"

namespace tf::test {

class RandomSql {
 public:
  // An item that is null is left out of the statement.
  using Values = std::vector<const ItemValue*>;

  RandomSql(SqlSession& sql, const RandomShop& shop, ModelEntries& entries, Dice& dice)
      : sql_(sql), shop_(shop), entries_(entries), dice_(dice) {}

  // One statement, or a transaction of several that may be rolled back.
  void makeChange();

  [[nodiscard]] Values valuesOf(std::size_t set, const std::string& entry) const;
  // All the rows must leave out the same items.
  void insert(std::size_t set, const std::vector<Values>& rows);
  void update(std::size_t set, const std::vector<int>& records, const Values& values);
  void erase(std::size_t set, const std::vector<int>& records);
  // Takes out the characters that otintegrity would report.
  void replaceLackingCharacters();

  // The latest statements, for a failure's message.
  [[nodiscard]] std::string history() const;

 private:
  void makeStatement();
  void insertAny(std::size_t set);
  void updateAny(std::size_t set);
  void upsertAny(std::size_t set);
  std::vector<int> someRecords(std::size_t set);
  const ItemValue* anyValue(std::size_t set, std::size_t field, bool isNewRow);

  [[nodiscard]] std::string entryWith(std::size_t set, const Values& values, const std::string& former = "") const;
  [[nodiscard]] bool admits(std::size_t set, const Values& values, const std::string& entry) const;
  [[nodiscard]] std::vector<std::string> columns(std::size_t set, const Values& values) const;
  [[nodiscard]] std::vector<std::string> literals(std::size_t set, const Values& values) const;
  [[nodiscard]] std::string whereRecords(std::size_t set, const std::vector<int>& records) const;
  void change(std::size_t set, const ModelEntries::ByRecord& changed);
  // Returns `isAdmitted`.
  bool run(const std::string& statement, bool isAdmitted = true);

  SqlSession& sql_;
  const RandomShop& shop_;
  ModelEntries& entries_;
  Dice& dice_;
  bool isInTransaction_ = false;
  std::vector<std::string> history_;
};

}  // namespace tf::test
