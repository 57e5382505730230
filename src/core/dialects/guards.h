// Guards: CHECK constraints that keep out of a column what its bytes cannot hold, and admit whatever those bytes can
// become. The base class writes standard SQL, and each dialect's file states where it differs.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/base/findings.h"
#include "core/dialects/dialect.h"
#include "core/values/value_bounds.h"

namespace tf {

// It follows the column's name in a guard's. No name of a table or column has a dollar sign.
inline constexpr std::string_view kGuardMark = "$FITS";

struct Guard {
  std::string name;
  std::string condition;
  friend bool operator==(const Guard&, const Guard&) = default;
};

// In the order of the columns. A guarded column has none if its type does the same work.
std::vector<Guard> guardsOf(const Dialect& dialect, const Table& table);
// Where a table's definition would be too long for the engine, its last columns lose their guards, with a warning.
void limitGuards(const Dialect& dialect, Plan& plan, Findings& findings);
// "CONSTRAINT name CHECK (condition)"
std::string constraintOf(const Guard& guard);

class GuardWriter {
 public:
  explicit GuardWriter(const Dialect& dialect) : dialect_(dialect) {}
  virtual ~GuardWriter() = default;

  [[nodiscard]] virtual std::vector<Guard> guards(const Table& table) const;
  [[nodiscard]] virtual bool hasRoomForGuards(const Table& /*table*/) const { return true; }

 protected:
  // Conditions that must all hold. None of them is false of NULL.
  using Terms = std::vector<std::string>;

  // By default unique in the schema, as most engines demand.
  [[nodiscard]] virtual std::string nameEnding(const Table& table) const;
  // What other engines' types enforce. These come first, so that the rest can rely on them.
  [[nodiscard]] virtual Terms typeTerms(const Column& /*column*/) const { return {}; }

  [[nodiscard]] virtual NumberRange rangeOfType(const SqlType& type) const;
  [[nodiscard]] virtual std::string numberLiteral(const std::string& number) const { return number; }
  [[nodiscard]] virtual Terms realTerms(const Column& column) const;

  [[nodiscard]] virtual std::string momentLiteral(const Column& /*column*/, const std::string& iso) const;
  [[nodiscard]] virtual Terms beginsUnit(const Column& column, TimeUnit unit) const = 0;

  [[nodiscard]] virtual std::string holdsOnly(const std::string& text, const Repertoire& repertoire) const = 0;
  // `pattern` has LIKE's wildcards, and no letters.
  [[nodiscard]] virtual std::string isUnlike(const std::string& text, const std::string& pattern) const;
  [[nodiscard]] virtual std::string lacksTrailingBlank(const std::string& text) const { return isUnlike(text, "% "); }
  // From 1. A number without a point has it after its last digit.
  [[nodiscard]] virtual std::string placeOfPoint(const std::string& text) const;
  [[nodiscard]] virtual std::string byteLength(const std::string& binary) const { return "length(" + binary + ")"; }

  [[nodiscard]] std::string guardName(const Table& table, const std::string& subject) const;
  [[nodiscard]] std::string withinMagnitude(const Column& column) const;
  // Within a pattern's brackets, some characters cannot begin or end a range. This takes those out of the ranges, and
  // returns an expression for the text without them.
  static std::string withoutBracketSigns(std::string text, Repertoire& repertoire);
  [[nodiscard]] const Dialect& dialect() const { return dialect_; }

  static std::string anyOf(const Terms& choices);

 private:
  [[nodiscard]] Terms valueTerms(const Column& column, bool isKey) const;
  [[nodiscard]] Terms numberTerms(const Column& column) const;
  [[nodiscard]] Terms decimalTextTerms(const Column& column, bool isKey) const;
  [[nodiscard]] Terms dateTerms(const Column& column) const;
  [[nodiscard]] Terms conditionTerms(const Table& table, const Column& column) const;

  const Dialect& dialect_;
};

const GuardWriter& mysqlGuards();
const GuardWriter& oracleGuards();
const GuardWriter& postgresqlGuards();
const GuardWriter& sqliteGuards();
const GuardWriter& sqlServerGuards();

}  // namespace tf
