// A condition as a tree over one table's columns.
#pragma once

#include "image/emulator/store/sql_condition_values.h"
#include "rootfile/model/model.h"

namespace tf::where {

enum class Relation : std::uint8_t { Equal, Unequal, Less, AtLeast, Greater, AtMost };
inline constexpr auto kRelationSymbols = enumNames<Relation>("=", "<>", "<", ">=", ">", "<=");

// NOT has been moved into the leaves, where a test of NULL fails either way. So a test is simply true or false.
struct Test {
  enum class Kind : std::uint8_t { All, Any, Compare, Like, IsNull };
  Kind kind = Kind::All;
  std::vector<Test> parts;
  ColumnIndex column = 0;
  Relation relation = Relation::Equal;
  Operand value;
  LikePattern pattern;
  // For Like and IsNull.
  bool negated = false;
};

struct SortKey {
  ColumnIndex column = 0;
  bool descending = false;
};

struct Search {
  Test test;
  std::vector<SortKey> order;
  // Every column that they name, and perhaps more than once.
  std::vector<ColumnIndex> columns;
};

struct Scope {
  const Model& model;
  const Set& set;
  const Table& table;
  // By field.
  std::vector<bool> readable;
};

// Throws a Refusal.
Search parseSearch(std::string_view text, const Scope& scope);

}  // namespace tf::where
