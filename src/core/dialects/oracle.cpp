// Oracle Database 19c and later. It follows the vendor's documentation, and has never been executed.
#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/guards.h"
#include "core/dialects/lines_view.h"
#include "core/dialects/record_formats.h"
#include "core/dialects/script_styles.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

constexpr EngineLimits kOracleLimits{
    .maxNameLength = 30,
    .maxColumns = 1000,
    .maxDecimalDigits = 38,
    // Beyond the words that every dialect reserves: SQL*Loader's own, and the pseudocolumns.
    .reservedWords = "CONSTANT COLUMN_VALUE NESTED_TABLE_ID OBJECT_ID OBJECT_VALUE ORA_ROWSCN",
    .reservedObjectNames = "SYS SYSTEM",
    .holdsSpecialReals = false,
    // A VARCHAR2 holds 4000 bytes, and a character may need three.
    .maxTextLength = 1333,
    .maxRoleNameLength = 30,
};

// The errors that mean "there is nothing to do".
constexpr std::string_view kNoSuchTable = "-942";
constexpr std::string_view kNoSuchConstraint = "-942, -2443";
constexpr std::string_view kNoSuchIndex = "-1418";
constexpr std::string_view kNoSuchSequence = "-2289";
constexpr std::string_view kNoSuchTrigger = "-4080";
constexpr std::string_view kNameInUse = "-955";
constexpr std::string_view kUserExists = "-1920";
// It is there, or this logon may not make it. CREATE USER fails if it is absent.
constexpr std::string_view kNoProfileMade = "-2379, -1031";

std::string dynamic(const std::string& statement) {
  return fmt::format("EXECUTE IMMEDIATE '{}';", replaceAll(statement, "'", "''"));
}

std::string tolerating(std::string_view errors, const std::string& statement, const std::string& instead = "") {
  return fmt::format("BEGIN\n  {}\nEXCEPTION WHEN OTHERS THEN IF SQLCODE NOT IN ({}) THEN RAISE; END IF;\n{}END;",
                     dynamic(statement), errors, instead.empty() ? "" : fmt::format("  {}\n", dynamic(instead)));
}

// What follows CREATE or ALTER.
std::string userClause(std::string_view name, const Secret& password, const std::string& tablespace) {
  return fmt::format("USER {} {}{}", name,
                     password.empty() ? "NO AUTHENTICATION" : fmt::format("IDENTIFIED BY \"{}\"", password.reveal()),
                     tablespace.empty() ? "" : " DEFAULT TABLESPACE " + tablespace);
}

class Oracle final : public Dialect {
 public:
  [[nodiscard]] const EngineLimits& limits() const override { return kOracleLimits; }
  [[nodiscard]] const ScriptStyle& style() const override { return oracleScriptStyle(); }
  [[nodiscard]] const GuardWriter* guardWriter() const override { return &oracleGuards(); }

  [[nodiscard]] std::string typeName(const SqlType& type) const override {
    switch (type.kind) {
      case SqlKind::SmallInt:
      case SqlKind::Integer:
      case SqlKind::BigInt:
      case SqlKind::Decimal: return fmt::format("NUMBER({})", precisionOf(type));
      case SqlKind::Date: return "DATE";
      case SqlKind::Timestamp: return "TIMESTAMP(6)";
      case SqlKind::Single: return "BINARY_FLOAT";
      case SqlKind::Double: return "BINARY_DOUBLE";
      case SqlKind::DecimalText: return fmt::format("VARCHAR2({})", decimalTextLength(type));
      case SqlKind::Text: return fmt::format("VARCHAR2({} CHAR)", type.length);
      case SqlKind::Binary: break;
    }
    return type.length <= kLongestRaw ? fmt::format("RAW({})", type.length) : "BLOB";
  }

  // The empty string is NULL here, so a blank item is one blank.
  [[nodiscard]] std::string literal(const Cell& cell) const override {
    if (cell == Cell::ofText("")) return "' '";
    if (cell.kind() != Cell::Kind::Binary) return Dialect::literal(cell);
    // SQL*Plus limits a line's length, and the only long values are a column's default of zeros.
    if (cell.bytes().size() > kLongestRaw / 2 && allBytesAre(cell.bytes(), 0)) return "HEXTORAW('00')";
    return fmt::format("HEXTORAW('{}')", toHex(cell.bytes()));
  }

  [[nodiscard]] std::string terminated(const std::string& statement) const override {
    return statement.ends_with("END;") ? statement + "\n/\n" : Dialect::terminated(statement);
  }

  [[nodiscard]] Statements failUnless(const std::string& condition, const std::string& message) const override {
    return {
        fmt::format("DECLARE\n  holds NUMBER;\nBEGIN\n  SELECT COUNT(*) INTO holds FROM SYS.DUAL WHERE {};\n"
                    "  IF holds = 0 THEN RAISE_APPLICATION_ERROR(-20000, {}); END IF;\nEND;",
                    condition, quoted(message))};
  }

  [[nodiscard]] Statements provideOwner(const Schema& schema, const Secret& password,
                                        const std::string& tablespace) const override {
    return {tolerating(kUserExists, "CREATE " + userClause(kSharedSchema, Secret(), tablespace)),
            tolerating(kUserExists, "CREATE " + userClause(schema.name, password, tablespace)),
            fmt::format("GRANT UNLIMITED TABLESPACE TO {}, {}", kSharedSchema, schema.name),
            fmt::format("GRANT CREATE SESSION, CREATE TABLE, CREATE VIEW, CREATE SEQUENCE, CREATE TRIGGER TO {}",
                        schema.name)};
  }

  [[nodiscard]] Statements provideSchema(std::string_view /*schema*/) const override { return {}; }

  [[nodiscard]] std::string provideTable(const Schema& schema, const Table& table) const override {
    return tolerating(kNameInUse, createTable(schema, table));
  }

  [[nodiscard]] std::unique_ptr<RecordFormat> recordFormat(const Schema& schema, const Table& table,
                                                           const LoadFile& file) const override {
    return makeSqlLoaderFormat(qualified(plsqlName(schema.name), plsqlName(table.name)), table, file);
  }

  [[nodiscard]] std::string createIndex(const Schema& schema, const Table& table, const Index& index) const override {
    return Dialect::createIndex(schema, table, {qualified(schema.name, index.name), index.columns});
  }

  [[nodiscard]] Ddl addPrimaryKey(const Schema& schema, const Table& table, const Index& index) const override {
    return {{fmt::format("{} ADD CONSTRAINT {} PRIMARY KEY ({}) USING INDEX {}", alter(schema, table), index.name,
                         columnList(table, index.columns), qualified(schema.name, index.name))}};
  }

  [[nodiscard]] Ddl addForeignKey(const Schema& schema, const Table& table, const Link& link) const override {
    return {{fmt::format("{} ADD {}{}", alter(schema, table), foreignKey(schema, table, link),
                         link.hasOrphans ? " ENABLE NOVALIDATE" : "")}};
  }

  [[nodiscard]] Ddl addAutomation(const Schema& schema, const Table& table) const override {
    // Triggers leave the schema out: PL/SQL would take it for a table that has the same name.
    const std::string& sequence = table.sequenceName;
    Statements statements{fmt::format("CREATE SEQUENCE {} INCREMENT BY 1 START WITH {} {} ORDER",
                                      qualified(schema.name, sequence), raw(table.lastSequence) + 1,
                                      schema.cacheSequences ? "CACHE 20" : "NOCACHE")};
    std::string numbering = fmt::format("  next_number := {}.NEXTVAL;\n", sequence);
    for (const std::string& column : controlColumnNames(table)) {
      numbering += fmt::format("  IF NVL(:new.{0}, 0) = 0 THEN :new.{0} := next_number; END IF;\n", plsqlName(column));
    }
    std::string parents;
    std::string moves;
    for (const Link& link : table.links) {
      const std::string key = plsqlName(table.columns[link.column].name);
      std::string move = hasAutomaticParent(schema.plan, link) ? insertParent(schema, link, key) : "";
      parents += move;
      if (link.placeColumn) {
        move += fmt::format("  IF :new.{0} IN (0, :old.{0}) THEN :new.{0} := {1}.NEXTVAL; END IF;\n",
                            plsqlName(table.columns[*link.placeColumn].name), sequence);
      }
      if (!move.empty())
        moves += fmt::format("  IF :new.{0} <> :old.{0} THEN\n  {1}END IF;\n", key, replaceAll(move, "\n", "\n  "));
    }
    // Writers are granted UPDATE on whole tables, so this is what keeps a key from changing.
    if (table.keyColumn) {
      moves = fmt::format(
          "  IF :new.{0} <> :old.{0} THEN RAISE_APPLICATION_ERROR(-20001, '{0} cannot be changed'); END IF;\n",
          plsqlName(table.key().name));
    }
    const auto addTrigger = [&](TriggerRole role, std::string_view event, const std::string& body) {
      if (body.empty()) return;
      statements.push_back(
          fmt::format("CREATE TRIGGER {}\nBEFORE {} ON {} FOR EACH ROW\nDECLARE\n  next_number NUMBER;\nBEGIN\n{}END;",
                      qualified(plsqlName(schema.name), table.trigger(role)), event,
                      qualified(plsqlName(schema.name), plsqlName(table.name)), body));
    };
    addTrigger(TriggerRole::Insert, "INSERT", numbering);
    addTrigger(TriggerRole::Update, "UPDATE", moves);
    addTrigger(TriggerRole::Parents, "INSERT", parents);
    // A trigger that does not compile is created all the same, with only a warning.
    append(statements,
           failUnless(fmt::format("NOT EXISTS (SELECT 1 FROM ALL_ERRORS e JOIN ALL_TRIGGERS t ON t.OWNER = e.OWNER\n"
                                  "    AND t.TRIGGER_NAME = e.NAME WHERE t.OWNER = '{}' AND t.TABLE_NAME = '{}'\n"
                                  "    AND e.ATTRIBUTE = 'ERROR')",
                                  schema.name, table.name),
                      fmt::format("a trigger of {} does not compile", table.name)));
    return {statements};
  }

  [[nodiscard]] Statements dropAutomation(const Schema& schema, const Table& table) const override {
    Statements statements;
    for (const TriggerRole role : {TriggerRole::Insert, TriggerRole::Update, TriggerRole::Parents}) {
      statements.push_back(tolerating(kNoSuchTrigger, "DROP TRIGGER " + qualified(schema.name, table.trigger(role))));
    }
    statements.push_back(tolerating(kNoSuchSequence, "DROP SEQUENCE " + qualified(schema.name, table.sequenceName)));
    return statements;
  }

  [[nodiscard]] Statements dropForeignKey(const Schema& schema, const Table& table, const Link& link) const override {
    return {tolerating(kNoSuchConstraint, fmt::format("{} DROP CONSTRAINT {}", alter(schema, table), link.foreignKey))};
  }

  [[nodiscard]] Statements dropIndex(const Schema& schema, const Table& table, const Index& index) const override {
    const std::string drop = tolerating(kNoSuchIndex, "DROP INDEX " + qualified(schema.name, index.name));
    if (!index.primary) return {drop};
    return {tolerating(kNoSuchConstraint, fmt::format("{} DROP CONSTRAINT {}", alter(schema, table), index.name)),
            drop};
  }

  [[nodiscard]] std::string dropTable(const std::string& qualifiedName) const override {
    return tolerating(kNoSuchTable, "DROP TABLE " + qualifiedName);
  }

  [[nodiscard]] std::string viewNames(const Schema& schema) const override {
    return fmt::format("SELECT VIEW_NAME AS name FROM ALL_VIEWS WHERE OWNER = '{}'", schema.name);
  }

  [[nodiscard]] Statements dropViews(const Schema& schema, const std::string& names) const override {
    return {
        fmt::format("BEGIN\n  FOR own IN ({}) LOOP\n    EXECUTE IMMEDIATE 'DROP VIEW {}.\"' || own.name || '\"';\n  "
                    "END LOOP;\nEND;",
                    names, schema.name)};
  }

  [[nodiscard]] std::string attachedObjects(const Schema& schema, const Table& table) const override {
    return fmt::format(
        "SELECT INDEX_NAME AS name FROM ALL_INDEXES WHERE TABLE_OWNER = '{0}' AND TABLE_NAME = '{1}'\n"
        "    AND INDEX_TYPE <> 'LOB'\n"
        "  UNION SELECT TRIGGER_NAME FROM ALL_TRIGGERS WHERE TABLE_OWNER = '{0}' AND TABLE_NAME = '{1}'",
        schema.name, table.name);
  }

  [[nodiscard]] bool acceptsPassword(const Secret& password) const override {
    return password.reveal().find_first_of("\"\r\n") == std::string::npos;
  }

  [[nodiscard]] std::string roleIsOurs(const Schema& schema, const Role& role) const override {
    return fmt::format(
        "NOT EXISTS (SELECT 1 FROM DBA_TAB_PRIVS WHERE GRANTEE = '{0}' AND OWNER <> '{1}')\n"
        "    AND NOT EXISTS (SELECT 1 FROM DBA_ROLE_PRIVS WHERE GRANTEE = '{0}')\n"
        "    AND NOT EXISTS (SELECT 1 FROM DBA_SYS_PRIVS WHERE GRANTEE = '{0}'\n"
        "      AND PRIVILEGE NOT IN ('CREATE SESSION', 'CREATE SYNONYM'))\n"
        "    AND NOT EXISTS (SELECT 1 FROM DBA_OBJECTS WHERE OWNER = '{0}' AND OBJECT_TYPE <> 'SYNONYM')",
        role.name, schema.name);
  }

  // A user is altered, never dropped: it may be logged on, or own synonyms.
  [[nodiscard]] Statements provideRole(const Schema& /*schema*/, const Role& role,
                                       const std::string& tablespace) const override {
    const std::string user =
        fmt::format("{} PROFILE {}", userClause(role.name, role.password, tablespace), kOracleClassProfile);
    // The DEFAULT profile expires a password after 180 days, and programs have the short class passwords built in.
    const std::string profile = fmt::format(
        "CREATE PROFILE {} LIMIT PASSWORD_LIFE_TIME UNLIMITED\n    PASSWORD_REUSE_TIME UNLIMITED PASSWORD_REUSE_MAX "
        "UNLIMITED PASSWORD_VERIFY_FUNCTION NULL",
        kOracleClassProfile);
    return {tolerating(kNoProfileMade, profile), tolerating(kUserExists, "CREATE " + user, "ALTER " + user),
            "GRANT CREATE SESSION TO " + role.name, "GRANT CREATE SYNONYM TO " + role.name};
  }

  // Dropped tables keep their grants in the recycle bin, where they cannot be revoked.
  [[nodiscard]] Ddl resetRights(const Schema& schema, const Role& role) const override {
    return {{fmt::format(
        "BEGIN\n  FOR held IN (SELECT DISTINCT TABLE_NAME FROM DBA_TAB_PRIVS\n"
        "      WHERE GRANTEE = '{0}' AND OWNER = '{1}' AND TABLE_NAME NOT LIKE 'BIN$%') LOOP\n"
        "    EXECUTE IMMEDIATE 'REVOKE ALL ON {1}.\"' || held.TABLE_NAME || '\" FROM {0}';\n  END LOOP;\nEND;",
        role.name, schema.name)}};
  }

  // SELECT cannot be granted by column, so a role that may read only some gets a view of them.
  [[nodiscard]] Ddl grant(const Schema& schema, const Role& role, const TableRights& rights) const override {
    const Table& table = *rights.table;
    std::string object = qualified(schema.name, table);
    Statements statements;
    if (!rights.readsAll()) {
      const std::string view = qualified(schema.name, rights.viewName);
      statements.push_back(fmt::format("CREATE OR REPLACE VIEW {} AS SELECT\n  {}\nFROM {}", view,
                                       replaceAll(columnList(table, rights.read), ", ", ",\n  "), object));
      object = view;
    }
    const auto allow = [&](const std::string& privilege) {
      statements.push_back(fmt::format("GRANT {} ON {} TO {}", privilege, object, role.name));
    };
    allow("SELECT");
    if (rights.addAndDelete) {
      for (const char* privilege : {"INSERT", "UPDATE", "DELETE"}) allow(privilege);
    } else if (!rights.update.empty()) {
      allow(fmt::format("UPDATE ({})", replaceAll(columnList(table, rights.update), ", ", ",\n  ")));
    }
    return {statements};
  }

 protected:
  // A blank line is stored as one blank, and LISTAGG skips an empty one, so each line brings its own separator.
  [[nodiscard]] std::string linesQuery(const Schema& schema, const Table& table, const LinesView& view) const override {
    return groupedLines(schema, table, view,
                        fmt::format("NVL(SUBSTR(LISTAGG({} || NULLIF({}, ' '), '' ON OVERFLOW ERROR)\n    WITHIN GROUP "
                                    "(ORDER BY {}), {}), ' ')",
                                    separatorExpression(view, "CHR"), table.columns[view.text].name,
                                    linesOrder(table, view,
                                               [](const std::string& column) {
                                                 return decimalTextOrder(column,
                                                                         fmt::format("INSTR({} || '.', '.')", column));
                                               }),
                                    view.separator.size() + 1));
  }

 private:
  // Another session may add the same key at the same moment.
  [[nodiscard]] std::string insertParent(const Schema& schema, const Link& link, const std::string& key) const {
    const Table& parent = *schema.plan.find(link.parent);
    return fmt::format(
        "  BEGIN\n    INSERT INTO {0} ({1}) SELECT :new.{2} FROM SYS.DUAL\n"
        "      WHERE NOT EXISTS (SELECT 1 FROM {0} p WHERE p.{1} = :new.{2});\n"
        "  EXCEPTION WHEN DUP_VAL_ON_INDEX THEN NULL;\n  END;\n",
        qualified(plsqlName(schema.name), plsqlName(parent.name)), plsqlName(parent.key().name), key);
  }
};

}  // namespace

const Dialect& oracleDialect() {
  static const Oracle kDialect;
  return kDialect;
}

}  // namespace tf
