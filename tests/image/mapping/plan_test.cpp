#include "core/base/text.h"
#include "core/dialects/dialect.h"
#include "core/plan/names.h"
#include "core/plan/password_digest.h"
#include "core/plan/plan_fitting.h"
#include "image/migration/image_source.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

Plan draft(const Model& model, const Dialect& dialect = postgresqlDialect()) {
  Findings findings;
  return draftPlan(model, {DatabaseName::parse(model.name)}, dialect.limits(), findings);
}

// The key's storage in the master and in the detail.
std::string keyStorage(std::string_view type, const std::vector<std::string>& keys) {
  const Model model =
      ModelBuilder().item("K", type).set("M", SetKind::Automatic, {"K"}).set("D", SetKind::Detail, {"K>M"}).build();
  const TempFolder folder;
  Findings findings;
  Progress progress;
  const Source source(writeDatabase(folder.path(), model, {{}, keys}), {}, findings);
  Plan plan = draft(model);
  fitPlanToData(plan, ImageSource(source), postgresqlDialect().limits(), {findings, progress, Jobs{1}});
  EXPECT_EQ(plan.tables[0].columns[0].type, plan.tables[1].columns[0].type);
  return fmt::format("{}, {} warnings", kStorageNames.of(plan.tables[1].columns[0].stored.encoding.storage),
                     findings.count(Severity::Warning));
}

TEST(Names, AreLegalDistinctAndInSchemaOrder) {
  const NameRules rules(postgresqlDialect().limits(), {});
  NameScope scope(rules, NameKind::Column);
  std::vector<std::string> names;
  for (const char* name : {"a-b", "A/B", "A+B", "A-B-2", "DATE", "DATE-IMS", "CMAX", "SIZE", "LOG", "PART#"}) {
    names.push_back(scope.claim(name));
  }
  EXPECT_EQ(join(names, " "), "A_B A_B_2 A_B_3 A_B_2_2 DATE_IMS DATE_IMS_2 CMAX_IMS SIZE_IMS LOG PART_");
}

TEST(Names, ThatAreTooLongAreShortenedStably) {
  const NameRules rules({.maxNameLength = 12}, {});
  NameScope scope(rules, NameKind::Column);
  const std::string first = scope.claim("A-VERY-LONG-NAME-1");
  const std::string second = scope.claim("A-VERY-LONG-NAME-2");
  EXPECT_EQ(first.size(), 12U);
  EXPECT_NE(first, second);
  EXPECT_EQ(NameScope(rules, NameKind::Column).claim("A-VERY-LONG-NAME-2"), second);
}

TEST(Names, OfSchemasAvoidTheCatalogAndTheSystem) {
  const auto schema = [](const char* name) {
    return schemaNameFor(DatabaseName::parse(name), postgresqlDialect().limits());
  };
  EXPECT_EQ(schema("music.tidata.imaxsoft"), "MUSIC_TIDATA_IMAXSOFT");
  EXPECT_EQ(schema("OT"), "OT_IMS");
  EXPECT_EQ(schema("PUBLIC"), "PUBLIC_IMS");
  EXPECT_EQ(schema("PG.DATA"), "X_PG_DATA");
}

TEST(Types, AreTheNarrowestThatHoldEveryBitPattern) {
  const std::vector<std::pair<const char*, const char*>> types = {
      {"I1", "smallint"},    {"K1", "integer"}, {"J2", "integer"},  {"K2", "bigint"},       {"I4", "bigint"},
      {"K4", "numeric(20)"}, {"I5", "bytea"},   {"Z4", "smallint"}, {"P8", "integer"},      {"Z10", "bigint"},
      {"Z18", "bigint"},     {"E2", "real"},    {"E3", "bytea"},    {"P20", "numeric(19)"}, {"R2", "double precision"}};
  for (const auto& [item, sql] : types) {
    const Plan plan = draft(ModelBuilder().item("A", item).set("D", SetKind::Detail, {"A"}).build());
    EXPECT_EQ(postgresqlDialect().typeName(plan.tables[0].columns[0].type), sql) << item;
  }
}

TEST(Tables, AreFoldedOnlyWhereTheEngineNeedsIt) {
  ModelBuilder builder;
  std::vector<std::string> fields;
  for (int i = 0; i < 7; ++i) builder.item(fields.emplace_back(fmt::format("A{}", i)), "250I1");
  const Model model = builder.set("D", SetKind::Detail, fields, 1, 1).build();
  EXPECT_EQ(draft(model, sqliteDialect()).tables[0].columns.size(), 1751U);
  EXPECT_EQ(draft(model, postgresqlDialect()).tables[0].columns.size(), 8U);
}

TEST(Keys, FallBackOnlyWhenSqlWouldMergeOrLoseOne) {
  EXPECT_EQ(keyStorage("Z2", {"0A", "02", "0L"}), "zoned, 0 warnings");
  EXPECT_EQ(keyStorage("Z2", {"0A", "01"}), "text, 1 warnings");
  EXPECT_EQ(keyStorage("Z2", {"0A", "  "}), "text, 1 warnings");
  EXPECT_EQ(keyStorage("Z2", {unhex("2020"), unhex("0000")}), "binary, 1 warnings");
  EXPECT_EQ(keyStorage("P4", {unhex("001C"), unhex("002F")}), "packed, 0 warnings");
  EXPECT_EQ(keyStorage("P4", {unhex("000C"), unhex("000D")}), "binary, 1 warnings");
  EXPECT_EQ(keyStorage("X2", {unhex("4120"), unhex("4200")}), "text, 0 warnings");
  EXPECT_EQ(keyStorage("X2", {unhex("4120"), unhex("4100")}), "binary, 1 warnings");
  EXPECT_EQ(keyStorage("R4", {unhex("4000000000000000"), unhex("4000000000000001")}), "binary, 1 warnings");
}

TEST(PasswordDigests, DependOnPasswordSaltAndClass) {
  const ByteBuffer salt = newSalt();
  const ByteBuffer digest = StretchedPassword(Secret("MGR"), salt).digestFor(UserClass{10});
  EXPECT_EQ(StretchedPassword(Secret("MGR"), salt).digestFor(UserClass{10}), digest);
  EXPECT_NE(StretchedPassword(Secret("MGR"), salt).digestFor(UserClass{11}), digest);
  EXPECT_NE(StretchedPassword(Secret("mgr"), salt).digestFor(UserClass{10}), digest);
  EXPECT_NE(StretchedPassword(Secret("MGR"), newSalt()).digestFor(UserClass{10}), digest);
}

}  // namespace
}  // namespace tf::test
