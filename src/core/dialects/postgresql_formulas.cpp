// PostgreSQL's functions for formulas. None depends on a setting of the session, or on the server's encoding.
#include "core/dialects/formula.h"
#include "core/dialects/formulas.h"

namespace tf {
namespace {

// A conversion to SQL_ASCII changes nothing and checks nothing. A database in SQL_ASCII holds UTF-8, but takes each of
// its bytes for a character.
constexpr SqlFunctions kPostgresqlFunctions{
    .position = {"strpos({0}, {1})"},
    .character = {"chr(CAST({0} AS int))"},
    .sliceable = {"CASE getdatabaseencoding() WHEN 'SQL_ASCII' THEN regexp_replace({0}, E'[\\\\x80-\\\\xBF]', '', 'g') "
                  "ELSE {0} END"},
    .hasShape = {"{0} ~ '^{1}$'"},
    .hasOnlyDigits = {"{0} !~ '[^0-9]'"},
    .isAscii = {"{0} !~ '[^ -~]'"},
    .powerOfTwo = {"(1::bigint << CAST({0} AS int))"},
    .smallInteger = {"CAST({0} AS int)"},
    .integer = {"CAST({0} AS bigint)"},
    .finiteDecimal = {"nullif({0}, 'NaN')"},
    .hasSignBit = {"get_byte(float8send({0}), 0) > 127"},
    .bitsOfMagnitude = {"('x' || encode(float8send(abs(nullif({0}, 'NaN'))), 'hex'))::bit(64)::bigint"},
    // In two steps, since some systems report the least powers of 2 as an underflow.
    .timesPowerOfTwo = {"({0}::float8 * 2::float8 ^ ({1} / 2) * 2::float8 ^ ({1} - {1} / 2))"},
    .infinity = "'Infinity'::float8",
    .digitsOfDate =
        {"to_char(CASE WHEN {0} BETWEEN '0001-01-01' AND '9999-12-31' THEN {0} END::timestamp, 'YYYYMMDD')"},
    .digitsOfTimestamp = {"to_char(CASE WHEN {0} >= '0001-01-01' AND {0} < '10000-01-01' THEN {0} END, "
                          "'YYYYMMDDHH24MISSUS')"},
    .typed = {"CAST({0} AS {1})"},
    .hexOfInteger = {"upper(right(encode(int8send({0}), 'hex'), {1}))"},
    .integerOfHex = {"('x' || lpad({0}, 16, '0'))::bit(64)::bigint"},
    .hexOfBinary = {"upper(encode({0}, 'hex'))"},
    .hexOfAscii = {"upper(encode(convert_to({0}, 'SQL_ASCII'), 'hex'))"},
    .hexOfUtf8 = {"upper(encode(convert_to({0}, CASE getdatabaseencoding() WHEN 'SQL_ASCII' THEN 'SQL_ASCII' "
                  "ELSE 'UTF8' END::name), 'hex'))"},
    .storableUtf8 = {"CASE WHEN getdatabaseencoding() IN ('UTF8', 'SQL_ASCII') OR {0} ~ '^([0-7].)*$'\n"
                     "        OR getdatabaseencoding() = 'LATIN1' AND {0} ~ '^([0-7].|C[23]..)*$' THEN {0} END"},
    .binaryOfHex = {"decode({0}, 'hex')"},
    .textOfUtf8 = {"convert_from(decode({0}, 'hex'), 'UTF8')"},
    .forEachByte = {"array_to_string(ARRAY(SELECT {1}\n        FROM regexp_matches({0}, '..', 'g') each$), '')"},
    .forEachCharacter = {"array_to_string(ARRAY(SELECT {1}\n"
                         "        FROM regexp_matches({0}, '([0-7].|..([89AB].)*)', 'g') each$), '')"},
    .eachByte = {"each$[1]"},
    .eachCharacter = {"each$[1]"},
    .comparable = {"({0} COLLATE \"C\")"},
};

}  // namespace

const Formulas& postgresqlFormulas() {
  static const Formulas kFormulas(postgresqlDialect(), kPostgresqlFunctions);
  return kFormulas;
}

}  // namespace tf
