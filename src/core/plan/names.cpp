#include "core/plan/names.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "core/base/bytes.h"
#include "core/base/text.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// Reserved in every dialect, so that a column has one name wherever it goes: the manual's list, then the Oracle
// words that it misses.
constexpr std::string_view kAlwaysReserved =
    "ALL ALLOCATE ALTER ANALYZE AND ANY ARRAYLEN AS ASC AT AUDIT AUTHORIZATION AVG BEGIN BETWEEN BIND BOTH BREAK BY "
    "CACHE CALL CAST CHAR CHARACTER CHARF CHARZ CHECK CLOSE COLLECTION COMMENT COMMIT CONNECT CONSTRAINT CONSTRAINTS "
    "CONTEXT CONTINUE CONVBUFSZ COUNT CREATE CURRENT CURRVAL CURSOR DATABASE DATE DATEFORMAT DATELANG DAY DEALLOCATE "
    "DEC DECIMAL DECLARE DEFAULT DEFINE DELETE DEREF DESC DESCRIBE DESCRIPTOR DISPLAY DISTINCT DO DOUBLE DROP ELSE "
    "ENABLE END ENDIF ESCAPE EXEC EXECUTE EXISTS EXPLAIN EXTRACT FETCH FLOAT FLUSH FOR FORCE FOUND FREE FROM FUNCTION "
    "GET GLOBAL GO GOTO GRANT GROUP HAVING HOUR IAF IDENTIFIED IFDEF IFNDEF IMMEDIATE IN INDICATOR INPUT INSERT "
    "INTEGER INTERSECT INTERVAL INTO IS LEADING LEVEL LIKE LIST LOB LOCAL LOCK LONG MAX MESSAGE MIN MINUS MINUTE MODE "
    "MODIFY MONTH MULTISET NCHAR NCHAR_CS NEXT NEXTVAL NOAUDIT NOT NOTFOUND NOWAIT NULL NUMBER NUMERIC NVARCHAR "
    "NVARCHAR2 OBJECT OCIBFILELOCATOR OCIBLOBLOCATOR OCICLOBLOCATOR OCIDATE OCIEXTPROCCONTEXT OCINUMBER OCIRAW "
    "OCIROWID OCISTRING OF ONLY OPEN OPTION OR ORACLE ORDER OUTPUT OVERLAPS PACKAGE PARTITION PRECISION PREPARE PRIOR "
    "PROCEDURE PUT RAW READ REAL REF REFERENCE REGISTER RELEASE RENAME REPLACE RETURN RETURNING REVOKE ROLE ROLLBACK "
    "ROWID ROWNUM SAVEPOINT SECOND SECTION SELECT SET SMALLINT SOME SQL SQL_CONTEXT SQL_CURSOR SQLERROR SQLWARNING "
    "START STATEMENT STDDEV STOP STRING SUM SYSDATE SYSDBA SYSOPER TABLE TEMPORARY THE THREADS TIME TIMESTAMP "
    "TIMEZONE_HOUR TIMEZONE_MINUTE TO TOOLS TRAILING TRANSACTION TRIGGER TRIM TRUNCATE TYPE UID ULONG_VARCHAR UNION "
    "UNIQUE UNSIGNED UPDATE USE USER USING UVARCHAR VALIDATE VALUES VARCHAR VARCHAR2 VARIABLES VARIANCE VARNUM VARRAW "
    "VIEW WHENEVER WHERE WITH WORK YEAR ZONE "
    "ACCESS ADD CLUSTER COLUMN COMPRESS EXCLUSIVE FILE INCREMENT INDEX INITIAL MAXEXTENTS MLSLABEL NOCOMPRESS OFFLINE "
    "ON ONLINE PCTFREE PRIVILEGES PUBLIC RESOURCE ROW ROWS SESSION SHARE SIZE SUCCESSFUL SYNONYM THEN";

void addWords(std::set<std::string>& words, std::string_view list) {
  for (const std::string_view word : split(list, ' ')) words.emplace(word);
}

}  // namespace

bool isPlainName(std::string_view name) {
  return !name.empty() && isLetter(name[0]) &&
         std::all_of(name.begin(), name.end(), [](char c) { return isLetterOrDigit(c) || c == '_'; });
}

NameRules::NameRules(const EngineLimits& limits, const ReservedWords& extra)
    : limits_(limits), suffix_(extra.suffix), words_(extra.words) {
  addWords(words_, kAlwaysReserved);
  addWords(words_, limits.reservedWords);
  addWords(objectWords_, limits.reservedObjectNames);
}

bool NameRules::isReserved(const std::string& name, NameKind kind) const {
  return words_.contains(name) || (kind != NameKind::Column && objectWords_.contains(name));
}

std::string NameRules::legalName(std::string_view wanted, NameKind kind) const {
  std::string name = upperCase(wanted);
  std::replace_if(name.begin(), name.end(), std::not_fn(isLetterOrDigit), '_');
  const std::string_view prefix = kind == NameKind::Schema ? limits_.reservedSchemaPrefix : limits_.reservedTablePrefix;
  const bool hasReservedPrefix = kind != NameKind::Column && !prefix.empty() && name.starts_with(prefix);
  if (name.empty() || !isLetter(name[0]) || hasReservedPrefix) name.insert(0, "X_");
  while (isReserved(name, kind)) name += suffix_;
  return name;
}

std::string NameRules::shortened(const std::string& name) const {
  if (name.size() <= limits_.maxNameLength) return name;
  const std::string tag = fmt::format("_{:06X}", hashBytes(asBytes(name)) & 0xFFFFFF);
  return name.substr(0, limits_.maxNameLength - tag.size()) + tag;
}

std::string NameScope::claim(std::string_view wanted) {
  const std::string legal = rules_.legalName(wanted, kind_);
  std::string name = rules_.shortened(legal);
  for (unsigned clash = 2; rules_.isReserved(name, kind_) || !taken_.insert(name).second; ++clash) {
    name = rules_.shortened(fmt::format("{}_{}", legal, clash));
  }
  return name;
}

std::string schemaNameFor(std::string_view database, const EngineLimits& limits) {
  const NameRules rules(limits, {.words = {std::string(kSharedSchema)}});
  return NameScope(rules, NameKind::Schema).claim(database);
}

}  // namespace tf
