#include "core/target/catalog.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/plan/plan_json.h"

namespace tf {
namespace {

bool beginsWithWholeParts(const std::string& name, const std::string& parts) {
  return (name + ".").starts_with(parts + ".");
}

// Small documents go in a row at a time, since a bulk load would cost more than it saves.
class DocumentInserter final : public RowWriter {
 public:
  DocumentInserter(Connection& connection, const std::string& table)
      : connection_(connection),
        insert_(fmt::format("INSERT INTO {} (DOCUMENT_NAME, PART_NO, CONTENT) VALUES ($1, $2, $3)", table)) {}
  void write(Row row) override { connection_.execute(insert_, row); }
  void finish() override {}

 private:
  Connection& connection_;
  std::string insert_;
};

}  // namespace

Catalog::Catalog(const Target& target, Connection& connection, std::string schema)
    : dialect_(target.dialect()), connection_(connection), schema_(std::move(schema)), target_(&target) {}

Catalog::Catalog(const Dialect& dialect, Connection& connection, std::string schema)
    : dialect_(dialect), connection_(connection), schema_(std::move(schema)) {}

bool Catalog::has(CatalogTable table) const {
  const Table& wanted = catalogTable(table);
  return connection_.hasTable(wanted.kind == TableKind::Shared ? kSharedSchema : schema_, wanted.name);
}

std::string Catalog::nameOf(CatalogTable table) const { return dialect_.qualified(schema_, catalogTable(table)); }

std::int64_t Catalog::rowCount(CatalogTable table) const {
  return connection_.integer("SELECT count(*) FROM " + nameOf(table));
}

std::unique_ptr<RowWriter> Catalog::writer(CatalogTable table, TableAge age) const {
  return connection_.bulkLoad(nameOf(table), catalogTable(table), age);
}

void Catalog::fill(CatalogTable table, const Plan& plan, const SourceCatalog& source, TableAge age) const {
  const std::unique_ptr<RowWriter> rows = writer(table, age);
  writeCatalogRows(table, plan, source, *rows);
  rows->finish();
}

void Catalog::refill(CatalogTable table, const Plan& plan, const SourceCatalog& source) const {
  const std::string remove = "DELETE FROM " + nameOf(table);
  if (table == CatalogTable::Document) {
    connection_.execute(remove + " WHERE DOCUMENT_NAME IN ($1, $2, $3, $4)",
                        textRow(kModelDocument, kPlanDocument, kRulesDocument, kViewsDocument));
  } else if (catalogTable(table).kind == TableKind::Shared) {
    connection_.execute(remove + " WHERE TIBASE_NAME = $1", textRow(plan.database));
  } else {
    connection_.execute(remove);
  }
  fill(table, plan, source);
}

std::optional<CatalogHeader> Catalog::header() const {
  if (!has(CatalogTable::Database)) return std::nullopt;
  const std::string from = nameOf(CatalogTable::Database);
  // Only this column is sure to be there in a later format.
  const std::int64_t version = connection_.integer("SELECT FORMAT_VERSION FROM " + from);
  if (version > kCatalogFormatVersion) {
    throw inputError("{} has catalog format version {}, and this TurboFerry reads up to {}; use a newer one", where(),
                     version, kCatalogFormatVersion);
  }
  const auto rows = connection_.query("SELECT TIBASE_NAME, STATE FROM " + from, {});
  if (!rows->next()) return CatalogHeader{schema_};
  return CatalogHeader{schema_, std::string(rows->row()[0].text()),
                       kMigrationStateNames.find(rows->row()[1].text()).value_or(MigrationState::Unfinished),
                       version > 1 ? CatalogFormat::Second : CatalogFormat::First};
}

CatalogContents Catalog::contents() const {
  CatalogContents contents{parse(kModelDocument, document(kModelDocument)),
                           planFromJson(parse(kPlanDocument, document(kPlanDocument)))};
  if (const std::string rules = document(kRulesDocument); !rules.empty())
    contents.plan.rulesText = parse(kRulesDocument, rules)["text"].text();
  return contents;
}

Json Catalog::parse(std::string_view name, const std::string& text) const {
  return Json::parse(text, fmt::format("the {} in the catalog of {}", name, where()));
}

void Catalog::store(const Plan& plan, const SourceCatalog& source) const {
  refill(CatalogTable::Document, plan, source);
  for (const CatalogTable table : kSharedCatalogTables) refill(table, plan, source);
}

std::uint64_t Catalog::contentsHash() const {
  const std::vector<std::string> parts = connection_.texts(
      fmt::format("SELECT CONTENT FROM {} WHERE DOCUMENT_NAME IN ($1, $2) ORDER BY DOCUMENT_NAME, PART_NO",
                  nameOf(CatalogTable::Document)),
      textRow(kModelDocument, kPlanDocument));
  return hashBytes(asBytes(join(parts, "")));
}

std::string Catalog::document(std::string_view name) const { return join(partsOf(name), ""); }

std::vector<std::string> Catalog::partsOf(std::string_view document) const {
  const std::string query =
      fmt::format("SELECT CONTENT FROM {} WHERE DOCUMENT_NAME = $1 ORDER BY PART_NO", nameOf(CatalogTable::Document));
  return connection_.texts(query, textRow(document));
}

std::string Catalog::lastPartOf(std::string_view document) const {
  const std::string query = fmt::format("SELECT CONTENT FROM {} WHERE DOCUMENT_NAME = $1 ORDER BY PART_NO DESC LIMIT 1",
                                        nameOf(CatalogTable::Document));
  return join(connection_.texts(query, textRow(document)), "");
}

void Catalog::storeDocument(std::string_view name, const Json& json) const {
  removeDocument(name);
  DocumentInserter parts(connection_, nameOf(CatalogTable::Document));
  writeDocument(name, json, parts);
}

void Catalog::renameDocument(std::string_view name, std::string_view newName) const {
  connection_.execute(
      fmt::format("UPDATE {} SET DOCUMENT_NAME = $2 WHERE DOCUMENT_NAME = $1", nameOf(CatalogTable::Document)),
      textRow(name, newName));
}

void Catalog::removeDocument(std::string_view name) const {
  connection_.execute(fmt::format("DELETE FROM {} WHERE DOCUMENT_NAME = $1", nameOf(CatalogTable::Document)),
                      textRow(name));
}

std::int64_t Catalog::rowCount(CatalogTable side, const Table& table) const {
  return connection_.integer(fmt::format("SELECT count(*) FROM {} WHERE TABLE_NAME = $1", nameOf(side)),
                             textRow(table.name));
}

void Catalog::removeRows(CatalogTable side, const Table& table) const {
  connection_.execute(fmt::format("DELETE FROM {} WHERE TABLE_NAME = $1", nameOf(side)), textRow(table.name));
}

void Catalog::renameRows(CatalogTable side, std::string_view table, std::string_view newName) const {
  connection_.execute(fmt::format("UPDATE {} SET TABLE_NAME = $2 WHERE TABLE_NAME = $1", nameOf(side)),
                      textRow(table, newName));
}

std::map<unsigned, std::string> Catalog::roleNames(unsigned limit) const {
  const std::string query = fmt::format("SELECT CLASS_NO, ROLE_NAME FROM {} WHERE CLASS_NO >= 0 AND CLASS_NO < {}",
                                        nameOf(CatalogTable::Role), limit);
  std::map<unsigned, std::string> names;
  for (const auto rows = connection_.query(query, {}); rows->next();)
    names[static_cast<unsigned>(rows->row()[0].integer())] = rows->row()[1].text();
  return names;
}

std::vector<StoredPassword> Catalog::passwords(unsigned limit) const {
  const std::string query =
      fmt::format("SELECT CLASS_NO, SCHEME, SALT, DIGEST FROM {} WHERE CLASS_NO BETWEEN 1 AND {} ORDER BY 1 DESC",
                  nameOf(CatalogTable::Password), limit - 1);
  std::vector<StoredPassword> passwords;
  for (const auto rows = connection_.query(query, {}); rows->next();) {
    const Row row = rows->row();
    passwords.push_back({static_cast<unsigned>(row[0].integer()), std::string(row[1].text()), copyOf(row[2].bytes()),
                         copyOf(row[3].bytes())});
  }
  return passwords;
}

std::int64_t Catalog::recordSync(std::string_view database, std::string_view sourceDigest) const {
  const std::string table = nameOf(CatalogTable::Sync);
  const std::int64_t run = connection_.integer("SELECT max(LOGRECNUM) FROM " + table) + 1;
  connection_.execute("DELETE FROM " + table);
  connection_.execute(fmt::format("INSERT INTO {} VALUES ($1, {}, $2)", table, run),
                      textRow(database, catalogTimestamp().append(sourceDigest)));
  return run;
}

std::vector<CatalogHeader> listMigrations(const Target& target, Connection& connection, std::string_view likelySchema) {
  std::vector<std::string> schemas = target.catalogSchemas(connection);
  if (const std::string likely = lowerCase(likelySchema); std::ranges::count(schemas, likely) > 0) schemas = {likely};
  std::vector<CatalogHeader> migrations;
  for (const std::string& schema : schemas) {
    if (const auto header = Catalog(target, connection, schema).header()) migrations.push_back(*header);
  }
  return migrations;
}

std::vector<CatalogHeader> migrationsNamed(std::vector<CatalogHeader> migrations, const std::string& name,
                                           NameMatch match) {
  const bool anyIsExact = std::ranges::count(migrations, name, &CatalogHeader::database) > 0;
  std::erase_if(migrations, [&](const CatalogHeader& migration) {
    if (anyIsExact) return migration.database != name;
    return !beginsWithWholeParts(migration.database, name) &&
           !(match == NameMatch::ShorterOrLonger && beginsWithWholeParts(name, migration.database));
  });
  return migrations;
}

Error alreadyHolds(const Target& target, const std::string& database) {
  return usageError("{} already holds {}; add --replace to replace it", target.description(), database);
}

Error wouldHarm(const Target& target, const std::vector<std::string>& objects) {
  return usageError("{} has objects that TurboFerry did not make, and will not drop; save and remove them first:\n  {}",
                    target.description(), join(objects, "\n  "));
}

}  // namespace tf
