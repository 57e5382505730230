// What the codecs do, as SQL expressions for triggers. None of them raises an error, whatever a row holds.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/dialects/dialect.h"

namespace tf {

struct SqlFunctions;

// Whether a column's row in OT_KEPT takes the place of the bytes that its value would give.
enum class KeptBytes : std::uint8_t { Ignore, Apply };

// In each member, `row` is "NEW", "OLD" or a table's alias. MariaDB takes no alias.
class Formulas {
 public:
  Formulas(const Dialect& dialect, const SqlFunctions& sql) : dialect_(dialect), sql_(sql) {}

  // The field's bytes as RowCodec::rebuild() gives them, in upper-case hex. It is never NULL, has a fixed length, and
  // compares as the bytes do. Of the characters that the field's set lacks, Latin letters and common punctuation give
  // their nearest if that is ASCII, and the rest a question mark. A value that the field cannot hold gives some other
  // bytes.
  [[nodiscard]] std::string storedHex(const Schema& schema, const Table& table, FieldId field, std::string_view row,
                                      KeptBytes kept) const;
  // A derived column's value as RowCodec::decode() gives it for the record that the row's data columns rebuild, without
  // kept bytes. Text is NULL where a rule gives it characters that the database's encoding may lack.
  [[nodiscard]] std::string derivedValue(const Table& table, ColumnIndex column, std::string_view row) const;

 private:
  const Dialect& dialect_;
  const SqlFunctions& sql_;
};

// The data columns that derivedValue() reads, in the table's order.
std::vector<ColumnIndex> sourcesOf(const Table& table, ColumnIndex derived);

const Formulas& mysqlFormulas();
const Formulas& postgresqlFormulas();
const Formulas& sqliteFormulas();

}  // namespace tf
