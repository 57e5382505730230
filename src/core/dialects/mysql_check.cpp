// No view shows the rights that come from a role. So the check tries each kind of statement on a table that does not
// exist, and the error says whether the statement was refused or the table was missed.
#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/mysql_layout.h"
#include "core/dialects/script_styles.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

constexpr std::string_view kIsMariadb = "VERSION() LIKE '%MariaDB%'";
// The errors of a refusal: for a database, for a table, and for want of a privilege over the whole server.
constexpr std::string_view kDenied = "@ot_error IN (1044, 1142, 1227)";

struct MysqlTrial {
  std::string_view privilege;
  // {0} is a table that is not there. No statement here can succeed.
  std::string_view statement;
};
constexpr MysqlTrial kTrySelect{"SELECT", "SELECT 1 FROM {0}"};
constexpr MysqlTrial kTryInsert{"INSERT", "INSERT INTO {0} VALUES (1)"};
constexpr MysqlTrial kTryUpdate{"UPDATE", "UPDATE {0} SET a = 1"};
constexpr MysqlTrial kTryDelete{"DELETE", "DELETE FROM {0}"};
constexpr MysqlTrial kTryCreate{"CREATE", "CREATE TABLE {0} (a INT, a INT)"};
constexpr MysqlTrial kTryDrop{"DROP", "DROP TABLE {0}"};
constexpr MysqlTrial kTryAlter{"ALTER", "ALTER TABLE {0} COMMENT ''"};
constexpr MysqlTrial kTryIndex{"INDEX", "DROP INDEX i ON {0}"};
constexpr MysqlTrial kTryReferences{"REFERENCES",
                                    "CREATE TABLE {0} (a INT, a INT, FOREIGN KEY (a) REFERENCES {0}2 (a))"};
constexpr MysqlTrial kTryTrigger{"TRIGGER", "CREATE TRIGGER {0} BEFORE INSERT ON {0} FOR EACH ROW SET @ot_error = 0"};
constexpr MysqlTrial kTryView{"CREATE VIEW", "CREATE VIEW {0} AS SELECT absent"};

class MysqlCheck {
 public:
  explicit MysqlCheck(const ScriptRun& run) : run_(run), plan_(run.schema.plan) {
    statements_.emplace_back("SET SESSION max_error_count = 64");
    checkServer();
    if (run.step != ScriptStep::Build) {
      report(tablesAreMissing(plan_,
                              fmt::format("SELECT COUNT(*) FROM information_schema.tables WHERE table_schema = '{}'\n"
                                          "    AND UPPER(table_name) IN ({})",
                                          plan_.schema, ownTableLiterals(plan_))));
    }
    if (run.step == ScriptStep::Load) checkPrimaryKeys();
    if (run.loads()) {
      checkLoad();
      checkRowSizes();
      checkTriggers();
    } else {
      checkSecurity();
    }
    if (run.step == ScriptStep::Build) {
      checkOldTables();
      warnOfOldRights();
    }
  }

  [[nodiscard]] std::string text() const { return checkFile(dialect_, "", statements_); }

 private:
  void checkServer() {
    report({"VERSION() REGEXP '^(5[.][0-6]|10[.][01])[.]'",
            "the server is too old; use MySQL 8, or MariaDB 10.4 or later"});
    report({"@@max_prepared_stmt_count = 0", "max_prepared_stmt_count is 0; raise it"});
    attempt(kTryInsert, plan_.schema);
    report({"@ot_error IN (1290, 1836) OR @@innodb_read_only",
            "the server is read-only; connect to the primary, or turn off read_only, super_read_only and "
            "innodb_read_only"});
    report({"@ot_error = 1792", "transaction_read_only (tx_read_only) is on; turn it off"});
  }

  void checkLoad() {
    report({"NOT @@local_infile",
            "local_infile is off, and the load needs it; run SET GLOBAL local_infile = ON until the load is done"});
    attempt(kTryTrigger, plan_.schema);
    report({"@ot_error = 1419",
            "binary logging is on, so only a logon with SUPER may create triggers; run SET GLOBAL "
            "log_bin_trust_function_creators = ON, or use such a logon"});
    // MySQL has no such variable, so there the second statement fails.
    append(statements_, {"SET @ot_engine = NULL", "SET @ot_engine = @@enforce_storage_engine"});
    report({"@ot_engine <> 'InnoDB'", "enforce_storage_engine rules out InnoDB; set it to InnoDB"});
    report({"NOT EXISTS (SELECT 1 FROM information_schema.engines WHERE engine = 'InnoDB' AND support <> 'NO')",
            "the server has no InnoDB; start it without skip-innodb"});
    report(othersReferToTables(
        plan_, fmt::format("EXISTS (SELECT 1 FROM information_schema.referential_constraints\n"
                           "    WHERE unique_constraint_schema = '{0}' AND UPPER(referenced_table_name) IN ({1})\n"
                           "    AND NOT (constraint_schema = '{0}' AND constraint_name REGEXP '^F[0-9][0-9]_'))",
                           plan_.schema, ownTableLiterals(plan_))));

    std::vector trials{kTrySelect, kTryInsert, kTryUpdate, kTryDelete, kTryCreate,
                       kTryDrop,   kTryAlter,  kTryIndex,  kTryTrigger};
    if (std::ranges::any_of(plan_.tables, [](const Table& table) { return !table.links.empty(); }))
      trials.push_back(kTryReferences);
    if (run_.step == ScriptStep::Build && !ownViewNames(plan_).empty()) trials.push_back(kTryView);
    requirePrivileges(plan_.schema, trials);
    if (run_.step == ScriptStep::Build)
      requirePrivileges(kSharedSchema, {kTrySelect, kTryInsert, kTryDelete, kTryCreate});
  }

  void checkTriggers() {
    const std::string triggers = fmt::format(
        "FROM information_schema.triggers WHERE event_object_schema = '{}'\n    AND UPPER(event_object_table) IN ({})",
        plan_.schema, replacedTableLiterals(run_));
    statements_.push_back(fmt::format("SELECT {}\n  {}\n    AND UPPER(trigger_name) NOT IN ({})",
                                      othersTrigger(dialect_, "event_object_table", "trigger", "trigger_name"),
                                      triggers, ownTriggerLiterals(run_)));
    checkDefiners("triggers", triggers);
  }

  // `source` is a FROM and a WHERE clause. MariaDB has no SYSTEM_USER. A logon with a role gets the benefit of the
  // doubt.
  void checkDefiners(std::string_view objects, const std::string& source) {
    constexpr std::string_view kSystemUsers =
        "(SELECT REPLACE(grantee, '''', '') FROM information_schema.user_privileges WHERE privilege_type = "
        "'SYSTEM_USER')";
    statements_.push_back(
        fmt::format("SELECT DISTINCT CONCAT('{0}the {1} belong to ', definer,\n"
                    "  ', and only a logon with SYSTEM_USER may drop them; log on as that user')\n"
                    "  {2}\n    AND definer IN {3}\n    AND CURRENT_USER() NOT IN {3}\n    AND CURRENT_ROLE() = 'NONE'",
                    kObstacleMark, objects, source, kSystemUsers));
  }

  // The earlier build may have had other sets, items or rules. Its columns are known from the plan in its catalog.
  void checkOldTables() {
    const std::string documents = dialect_.qualified(plan_.schema, catalogTable(CatalogTable::Document));
    checkDefiners("views", fmt::format("FROM information_schema.views WHERE table_schema = '{}'\n"
                                       "    AND CAST(UPPER(table_name) AS BINARY) IN (SELECT CAST(CONTENT AS BINARY) "
                                       "FROM {} WHERE DOCUMENT_NAME = '{}')",
                                       plan_.schema, documents, kViewsDocument));
    statements_.push_back(fmt::format(
        "SELECT DISTINCT {0}\n  FROM information_schema.referential_constraints\n"
        "  WHERE constraint_schema = '{1}' AND unique_constraint_schema = '{1}'\n"
        "    AND UPPER(referenced_table_name) IN ({2})\n    AND UPPER(table_name) NOT IN ({2})",
        tableLeftBehind(dialect_, "constraint_schema, '.', table_name"), plan_.schema, replacedTableLiterals(run_)));
    append(statements_,
           {"SET SESSION group_concat_max_len = 1000000000", "SET @ot_earlier = NULL",
            fmt::format("SET @ot_earlier = (SELECT JSON_EXTRACT(GROUP_CONCAT(CONTENT ORDER BY PART_NO SEPARATOR ''), "
                        "'$.tables')\n  FROM {} WHERE DOCUMENT_NAME = '{}')",
                        documents, kPlanDocument)});
    // my_row_id is the key that MySQL can give to a table that has none.
    for (const Table* table : run_.replaced) {
      statements_.push_back(fmt::format(
          "SELECT {0}\n  FROM information_schema.columns WHERE table_schema = '{1}' AND table_name = '{2}'\n"
          "    AND UPPER(column_name) NOT IN ('MY_ROW_ID', {3})\n"
          "    AND NOT JSON_CONTAINS(COALESCE(@ot_earlier, '[]'), JSON_ARRAY(JSON_OBJECT('name', '{2}',\n"
          "      'columns', JSON_ARRAY(JSON_OBJECT('name', UPPER(column_name))))))",
          othersColumn(dialect_, "table_name", "column_name"), plan_.schema, table->name, columnLiterals(*table)));
    }
  }

  // Grants outlive their tables. The logon may be unable to see them, and a rebuild empties the list of roles.
  void warnOfOldRights() {
    append(statements_,
           {fmt::format("SET @ot_granted = EXISTS (SELECT 1 FROM information_schema.table_privileges\n"
                        "  WHERE table_schema = '{0}' AND table_name = '{1}' AND grantee REGEXP '{0}_[0-9]+''@')",
                        plan_.schema, catalogTable(CatalogTable::Database).name),
            fmt::format("SET @ot_granted = @ot_granted OR EXISTS (SELECT 1 FROM {})",
                        dialect_.qualified(plan_.schema, catalogTable(CatalogTable::Role))),
            fmt::format("SELECT '{}the class users keep their old rights through a rebuild, even those that the new "
                        "schema denies; run OTCreateSEC.EXECUTE before the load' FROM DUAL WHERE @ot_granted",
                        kWarningMark)});
  }

  // Tables from an earlier release lack primary keys, which a server may demand. MySQL and MariaDB each have their
  // own variable for that.
  void checkPrimaryKeys() {
    append(statements_, {"SET @ot_keyed = 0", "SET @ot_keyed = @@sql_require_primary_key",
                         "SET @ot_keyed = @@innodb_force_primary_key"});
    report(
        {fmt::format("@ot_keyed AND EXISTS (SELECT 1 FROM information_schema.tables WHERE table_schema = '{0}'\n"
                     "    AND UPPER(table_name) IN ({1}) AND table_name NOT IN (SELECT table_name\n"
                     "      FROM information_schema.statistics WHERE table_schema = '{0}' AND index_name = 'PRIMARY'))",
                     plan_.schema, ownTableLiterals(plan_)),
         "sql_require_primary_key or innodb_force_primary_key is on, and a table has no primary key; write the "
         "schema again with otdrv, and run OTBuildDB.EXECUTE"});
  }

  void checkRowSizes() {
    // InnoDB needs room for two rows in a page. With pages of 4 kB, the primary key of OT_KEPT is too long for an
    // index.
    constexpr std::size_t kMostInHalfPage = 4029;
    // The client sends a data file in packets of its own buffer's size.
    std::size_t packetBytes = 32768;
    std::size_t pageBytes = 8192;
    for (const Table& table : plan_.tables) {
      const MysqlLayout layout(table);
      if (layout.longestRowBytes() > kMostInHalfPage || layout.longestKeyBytes() > MysqlLayout::kMaxKeyBytes / 2)
        pageBytes = 16384;
      packetBytes = std::max(packetBytes, 2 * dialect_.createTable(run_.schema, table).size());
    }
    report({fmt::format("@@innodb_page_size < {}", pageBytes),
            "innodb_page_size is too small for these tables; use a server with the default, 16384"});
    report({fmt::format("@@max_allowed_packet < {}", packetBytes),
            fmt::format("max_allowed_packet is too small; raise it to {} or more", packetBytes)});
    for (const std::string& setting : dialect_.prepareSession(run_.schema)) {
      attempt(setting);
      report({std::string(kDenied),
              "a table has so many columns that it needs innodb_strict_mode off, which this logon may not set; grant "
              "it SESSION_VARIABLES_ADMIN"});
    }
  }

  void checkSecurity() {
    requirePrivileges(plan_.schema, {kTrySelect, kTryInsert, kTryUpdate, kTryDelete});
    if (run_.roles.empty()) return;
    attempt(fmt::format("GRANT SELECT ON {} TO {}", absentTable(plan_.schema), trialUser("ot$absent")));
    report(
        {std::string(kDenied),
         fmt::format("the logon may not pass its rights on; run GRANT GRANT OPTION ON `{}`.* for it", plan_.schema)});
    attempt("DROP USER " + trialUser("ot$absent"));
    report({std::string(kDenied), "the logon lacks CREATE USER; run GRANT CREATE USER ON *.* for it"});
    for (const Role& role : run_.roles) {
      tryPassword(role);
      checkOldUser(role);
    }
    attempt("SELECT 1 FROM mysql.user LIMIT 0");
    statements_.push_back(fmt::format(
        "SELECT '{}the logon cannot see the rights of other users, so it can neither tell whether a class user is"
        " somebody else''s nor lock an old one; run GRANT SELECT ON mysql.* for it' FROM DUAL WHERE {}",
        kWarningMark, kDenied));
  }

  // The script drops the user and makes it again. Each server has only some of these tables and columns.
  void checkOldUser(const Role& role) {
    const auto reportAny = [&](std::initializer_list<std::string_view> sources, const std::string& text) {
      statements_.emplace_back("SET @ot_found = 0");
      for (const std::string_view source : sources) {
        statements_.push_back(
            fmt::format("SET @ot_found = @ot_found OR EXISTS (SELECT 1 FROM mysql.{} = '{}')", source, role.name));
      }
      report({"@ot_found", text});
    };
    reportAny({"role_edges WHERE to_user", "role_edges WHERE from_user", "roles_mapping WHERE user",
               "procs_priv WHERE user", "proxies_priv WHERE user"},
              fmt::format("{} has or is a role, or has a right to a routine or a proxy, so it may be somebody else's; "
                          "revoke that, or write this script again with --role-prefix",
                          role.name));
    reportAny(
        {"user WHERE ssl_type <> '' AND host IN ('%', 'localhost') AND user",
         "user WHERE account_locked = 'Y' AND host IN ('%', 'localhost') AND user",
         "global_priv WHERE JSON_EXTRACT(priv, '$.account_locked') = 'true' AND host IN ('%', 'localhost') AND user"},
        fmt::format("{0} is locked or has a REQUIRE clause, which this script would remove; run DROP USER IF EXISTS "
                    "'{0}'@'%', '{0}'@'localhost', and set that again afterwards",
                    role.name));
  }

  // Only the server knows what its policy takes, so a user that nobody can log on as is made and dropped.
  void tryPassword(const Role& role) {
    const std::string user = trialUser(role.name);
    statements_.push_back("DROP USER IF EXISTS " + user);
    attempt(fmt::format("CREATE USER {} IDENTIFIED BY {}", user, dialect_.quoted(role.password.reveal())));
    statements_.push_back(fmt::format(
        "SET @ot_refusal = CONCAT('{}the server refuses the user {} (', @ot_text, '); ', IF(@ot_error <> 1819,\n"
        "  'change that setting', CONCAT('class passwords are short, so relax or uninstall ', IF({},\n"
        "  'simple_password_check, cracklib_password_check and password_reuse_check', 'validate_password'),\n"
        "  ' while this script runs')))",
        kObstacleMark, role.name, kIsMariadb));
    attempt("DROP USER " + user);
    statements_.emplace_back("SELECT @ot_refusal FROM DUAL WHERE @ot_error = 1396");
  }

  // A logon whose rights are on single tables gets the benefit of the doubt.
  void requirePrivileges(std::string_view schema, const std::vector<MysqlTrial>& trials) {
    statements_.emplace_back("SET @ot_lacks = NULL");
    // The first missing privilege can hide others, so the remedy grants all that the script needs.
    std::vector<std::string> all;
    for (const MysqlTrial& trial : trials) {
      all.emplace_back(trial.privilege);
      attempt(trial, schema);
      statements_.push_back(fmt::format(
          "SET @ot_lacks = CONCAT_WS(', ', @ot_lacks, IF((@ot_error = 1044 OR @ot_error = 1142 AND LOCATE('{0}', "
          "@ot_text))\n  AND NOT EXISTS (SELECT 1 FROM information_schema.table_privileges WHERE table_schema = '{1}'\n"
          "    AND privilege_type = '{0}' AND REPLACE(grantee, '''', '') = CURRENT_USER()), '{0}', NULL))",
          trial.privilege, schema));
      statements_.emplace_back("SET @ot_lacks = NULLIF(@ot_lacks, '')");
    }
    statements_.push_back(
        fmt::format("SELECT CONCAT('{0}the logon lacks ', @ot_lacks, ' on the database {1}; ',\n"
                    "  'run GRANT {2} ON `{1}`.* for it') FROM DUAL WHERE @ot_lacks IS NOT NULL",
                    kObstacleMark, schema, join(all, ", ")));
  }

  // The trial objects cannot clash with real ones: no name in a plan has a dollar sign, and no client has this address.
  static std::string absentTable(std::string_view schema) { return fmt::format("{}.ot$absent", schema); }
  static std::string trialUser(std::string_view name) { return fmt::format("'{}'@'0.0.0.0'", name); }

  void attempt(const MysqlTrial& trial, std::string_view schema) {
    attempt(fmt::format(fmt::runtime(trial.statement), absentTable(schema)));
  }
  // Leaves the error's number, or 0, in @ot_error.
  void attempt(const std::string& statement) {
    append(statements_, {"SET @ot_error = 0, @ot_text = ''", statement,
                         "GET DIAGNOSTICS CONDITION 1 @ot_error = MYSQL_ERRNO, @ot_text = MESSAGE_TEXT"});
  }
  void report(const ScriptObstacle& obstacle) { append(statements_, selectEach(dialect_, {obstacle}, " FROM DUAL")); }

  const Dialect& dialect_ = mysqlDialect();
  const ScriptRun& run_;
  const Plan& plan_;
  Statements statements_;
};

}  // namespace

std::string mysqlCheckQueries(const ScriptRun& run) { return MysqlCheck(run).text(); }

}  // namespace tf
