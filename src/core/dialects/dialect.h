// A plan as SQL and loader files. The base class writes standard SQL, and each dialect's file states where it differs.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/dialects/ddl.h"
#include "core/plan/plan.h"
#include "core/plan/roles.h"
#include "core/values/cell.h"

namespace tf {

// A SQL schema, and the plan whose tables are in it. While a load is staged, its name is not the plan's own.
struct Schema {
  const Plan& plan;
  std::string name;
  // Honoured only where a cache cannot hand out numbers out of order.
  bool cacheSequences = false;
};

class ChainKeeping;
class Formulas;
class GuardWriter;
struct ScriptCheck;

// What a dialect's scripts look like, and how a shell runs them.
struct ScriptStyle {
  // As -b takes it.
  std::string_view name;
  std::string_view prologue;
  std::string_view epilogue;
  // Defines `run_sql FILE`, and `run_loader CONTROL DATA TABLE` for the data file's folder. They may read OT_TARGET,
  // OT_USER and OT_PASSWORD, and keep the password out of every command's arguments.
  std::string_view shellFunctions;
  // How they find out what would stop them, before they change anything.
  const ScriptCheck* check = nullptr;
  // What must come before any change to the rows of the catalog, if anything.
  Statements (*prepareCatalog)(const Schema& schema) = nullptr;
  // Empty if a control file cannot hold comments.
  std::string_view controlComment = "--";
  bool targetIsFile = false;
  bool hasUsers = true;
  // A schema is a user, with a password and a tablespace.
  bool schemasAreUsers = false;
  // CREATE USER OT makes the user "ot".
  bool foldsUserNames = false;
};

// What rows cost besides their values, for estimates. The defaults are PostgreSQL's, and stand in for other servers.
struct StorageCosts {
  std::size_t pageBytes = 8192;
  std::size_t rowBytes = 32;
  std::size_t indexEntryBytes = 17;
  std::size_t indexHeaderPages = 1;
  // How much of a table's page a load fills.
  std::size_t fillPercent = 95;
  // An integer takes only the bytes that its value needs.
  bool packsIntegers = false;
};

// Encodes one table's rows for the engine's loader.
class RecordFormat {
 public:
  virtual ~RecordFormat() = default;
  virtual void encode(Row row, std::string& out) = 0;
  [[nodiscard]] virtual std::string controlFile() const = 0;
};

struct LoadFile {
  std::string dataName;
  // Where the loader takes binary too.
  bool asText = false;
};

class Dialect {
 public:
  virtual ~Dialect() = default;

  [[nodiscard]] virtual const EngineLimits& limits() const = 0;
  [[nodiscard]] virtual const ScriptStyle& style() const = 0;
  [[nodiscard]] virtual std::string typeName(const SqlType& type) const = 0;
  [[nodiscard]] virtual std::string literal(const Cell& cell) const;
  // As literal(), for any value that a row may hold.
  [[nodiscard]] virtual std::string rowLiteral(const Cell& cell) const { return literal(cell); }
  // The word after CREATE for a table that a script makes in the migration's schema, and drops again.
  [[nodiscard]] virtual std::string_view scratchTableKind() const { return "TEMP"; }
  // For a query that picks a few rows by key and is then sorted: keeps the engine from walking a whole index instead.
  [[nodiscard]] virtual std::string evaluatedFirst(const std::string& query) const { return query; }
  [[nodiscard]] virtual std::string terminated(const std::string& statement) const { return statement + ";\n"; }
  [[nodiscard]] virtual Statements failUnless(const std::string& condition, const std::string& message) const = 0;

  [[nodiscard]] std::string quoted(std::string_view text) const { return literal(Cell::ofText(text)); }
  [[nodiscard]] std::string qualified(std::string_view schema, std::string_view name) const;
  // A shared table is in the shared schema, whatever `schema` is.
  [[nodiscard]] std::string qualified(std::string_view schema, const Table& table) const;

  // Before the data. The "provide" statements do nothing if the object is there.
  [[nodiscard]] virtual Statements provideOwner(const Schema& /*schema*/, const Secret& /*password*/,
                                                const std::string& /*tablespace*/) const {
    return {};
  }
  // What the session needs before it makes or indexes the plan's tables.
  [[nodiscard]] virtual Statements prepareSession(const Schema& /*schema*/) const { return {}; }
  [[nodiscard]] virtual Statements provideSchema(std::string_view schema) const;
  [[nodiscard]] virtual std::string provideTable(const Schema& schema, const Table& table) const;
  [[nodiscard]] std::string createTable(const Schema& schema, const Table& table) const;
  // What createTable() lists, each on a line of its own: the columns, then any constraints.
  [[nodiscard]] Statements tableParts(const Schema& schema, const Table& table) const;
  // It writes the CHECK constraints of guarded columns, which are among a table's parts.
  [[nodiscard]] virtual const GuardWriter* guardWriter() const { return nullptr; }
  // The literal that a column holds when an INSERT omits it. Empty if it has no default.
  [[nodiscard]] std::string defaultOf(const Table& table, ColumnIndex index) const;
  // The table's lines view, if it has one. It names its schema, so the table must be in its final one.
  [[nodiscard]] Ddl createViews(const Schema& schema, const Table& table) const;

  // It borrows the table.
  [[nodiscard]] virtual std::unique_ptr<RecordFormat> recordFormat(const Schema& schema, const Table& table,
                                                                   const LoadFile& file) const = 0;

  // After the data, in this order. Indexes do not depend on each other.
  [[nodiscard]] virtual std::string createIndex(const Schema& schema, const Table& table, const Index& index) const;
  // By default nothing, since a unique index on NOT NULL columns serves as well.
  [[nodiscard]] virtual Ddl addPrimaryKey(const Schema& /*schema*/, const Table& /*table*/,
                                          const Index& /*index*/) const {
    return {};
  }
  [[nodiscard]] virtual Ddl addForeignKey(const Schema& schema, const Table& table, const Link& link) const = 0;
  // The sequence and the triggers. They name their schema, so the tables must be in their final one.
  [[nodiscard]] virtual Ddl addAutomation(const Schema& schema, const Table& table) const = 0;
  // Null unless the limits say that it keeps chains.
  [[nodiscard]] virtual const ChainKeeping* chainKeeping() const { return nullptr; }
  // How it computes one form of a value from another. Null if it cannot.
  [[nodiscard]] virtual const Formulas* formulas() const { return nullptr; }
  // Lifts the sequences above the table's lastSequence, and never lowers them. Only live targets have this.
  [[nodiscard]] virtual Statements raiseSequence(const Schema& /*schema*/, const Table& /*table*/) const { return {}; }

  // These do nothing if the object is not there, and never cascade.
  [[nodiscard]] virtual Statements dropAutomation(const Schema& schema, const Table& table) const = 0;
  [[nodiscard]] virtual Statements dropForeignKey(const Schema& schema, const Table& table, const Link& link) const;
  [[nodiscard]] virtual Statements dropIndex(const Schema& schema, const Table& table, const Index& index) const = 0;
  [[nodiscard]] virtual std::string dropTable(const std::string& qualifiedName) const;
  [[nodiscard]] virtual std::string emptyTable(const std::string& qualifiedName) const;
  // A query for the upper-case `name` of each index and trigger that would go with the table.
  [[nodiscard]] virtual std::string attachedObjects(const Schema& schema, const Table& table) const = 0;
  // A query for the upper-case `name` of each view in the schema.
  [[nodiscard]] virtual std::string viewNames(const Schema& schema) const = 0;
  // Drops the views that `names` gives: a query for some of viewNames().
  [[nodiscard]] virtual Statements dropViews(const Schema& schema, const std::string& names) const = 0;

  [[nodiscard]] virtual StorageCosts storageCosts() const { return {}; }
  // A query for the bytes of a table and of its indexes. Only the engines that can be live targets have one.
  [[nodiscard]] virtual std::string spaceQuery(const Schema& /*schema*/, const Table& /*table*/) const { return ""; }

  // Security, in this order. A role's password may be empty, and it then cannot log on.
  [[nodiscard]] virtual bool acceptsPassword(const Secret& /*password*/) const { return true; }
  // A condition: the role is absent, or no other database relies on it.
  [[nodiscard]] virtual std::string roleIsOurs(const Schema& /*schema*/, const Role& /*role*/) const { return "1 = 1"; }
  // Fails unless the role is ours. `otherNames` says how to choose other names, and is empty where nothing can.
  [[nodiscard]] virtual Statements requireOwnRole(const Schema& schema, const Role& role,
                                                  std::string_view /*otherNames*/) const {
    return failUnless(roleIsOurs(schema, role), roleIsTaken(role));
  }
  // Leaves the role able to log on.
  [[nodiscard]] virtual Statements provideRole(const Schema& /*schema*/, const Role& /*role*/,
                                               const std::string& /*tablespace*/) const {
    return {};
  }
  // Shuts out the roles of an earlier run that are not among `names`, a list of literals. By default it only refuses
  // to go on while there are any.
  [[nodiscard]] virtual Statements retireOtherRoles(const Schema& schema, const std::string& names) const;
  // Takes back any rights that provideRole() left.
  [[nodiscard]] virtual Ddl resetRights(const Schema& /*schema*/, const Role& /*role*/) const { return {}; }
  [[nodiscard]] virtual Ddl grant(const Schema& schema, const Role& role, const TableRights& rights) const;
  [[nodiscard]] Ddl grantLinesView(const Schema& schema, const Role& role, const LinesView& view) const;
  // Only where the engine can limit each role to the kept bytes of its own columns.
  [[nodiscard]] virtual Ddl shareKeptBytes(const Schema& /*schema*/, const std::vector<Role>& /*roles*/) const {
    return {};
  }
  // Takes back what the engine's defaults gave away beyond the class lists. It follows whatever makes objects.
  [[nodiscard]] virtual Statements withholdRights(const Schema& /*schema*/) const { return {}; }

  // Adds the automatic parent that the trigger's NEW row needs, unless it is there.
  [[nodiscard]] std::string insertMissingParent(const Schema& schema, const Table& table, const Link& link) const;
  [[nodiscard]] std::string parentExists(const Schema& schema, const Table& table, const Link& link) const;

 protected:
  // A NULL line counts as a blank one.
  [[nodiscard]] virtual std::string linesQuery(const Schema& schema, const Table& table,
                                               const LinesView& view) const = 0;
  [[nodiscard]] virtual std::string columnDefinition(const Table& table, ColumnIndex index) const;
  [[nodiscard]] virtual Statements tableConstraints(const Schema& /*schema*/, const Table& /*table*/) const {
    return {};
  }
  [[nodiscard]] virtual std::string tableOptions(const Table& /*table*/) const { return ""; }
  // What follows TO in a grant.
  [[nodiscard]] virtual std::string grantee(const Role& role) const { return role.name; }

  // The lines view's query, from an aggregate that joins a group's lines.
  [[nodiscard]] std::string groupedLines(const Schema& schema, const Table& table, const LinesView& view,
                                         const std::string& aggregate) const;
  // "ALTER TABLE name"
  [[nodiscard]] std::string alter(const Schema& schema, const Table& table) const;
  // "FOREIGN KEY (column) REFERENCES parent (key)", and the same after "CONSTRAINT name".
  [[nodiscard]] std::string reference(const Schema& schema, const Table& table, const Link& link) const;
  [[nodiscard]] std::string foreignKey(const Schema& schema, const Table& table, const Link& link) const;
};

// "12", or "12, 2" for a number with decimals.
std::string precisionOf(const SqlType& type);
// Of a number held as text.
inline std::size_t decimalTextLength(const SqlType& type) { return type.length + (type.scale > 0 ? 3 : 1); }
// "A, B"
std::string columnList(const Table& table, const std::vector<ColumnIndex>& columns);
std::string columnList(const Table& table);
// The links whose parent is in the plan.
std::vector<Link> linksWithParents(const Plan& plan, const Table& table);
bool hasAutomaticParent(const Plan& plan, const Link& link);
// "A, B": the columns that tie the table to its parents.
std::string linkColumnList(const Table& table);
// The sequence column, then the places.
std::vector<std::string> controlColumnNames(const Table& table);

const Dialect& mysqlDialect();
const Dialect& oracleDialect();
const Dialect& postgresqlDialect();
const Dialect& sqliteDialect();
const Dialect& sqlServerDialect();

// The default comes first.
const std::vector<const Dialect*>& allDialects();
// By its style's name, in any letter case. Throws a usage error.
const Dialect& dialectNamed(std::string_view name);

}  // namespace tf
