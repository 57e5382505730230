// What every live engine must do, asked only through Target. A new engine adds itself to the list below.
#include <gmock/gmock.h>

#include "core/base/text.h"
#include "core/memory_source.h"
#include "core/target/administration.h"
#include "core/target/editor.h"
#include "core/target/lock_table.h"
#include "core/target/session.h"
#include "core/target/sql_text.h"
#include "core/transfer/migration.h"
#include "core/transfer/verify.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// Each test begins with the owners and pets of memory_source.h, migrated.
class EngineContract : public testing::TestWithParam<Engine> {
 protected:
  void SetUp() override {
    ASSERT_EQ(migrate(source, *target, {}, job).differences, 0U);
    connection = target->connect(Intent::Write);
    plan = catalog().contents().plan;
  }

  [[nodiscard]] Catalog catalog() const { return {*target, *connection, plan.schema}; }
  [[nodiscard]] Schema schema() const { return {plan, plan.schema}; }
  [[nodiscard]] const Table& pets() const { return plan.tables.at(1); }
  [[nodiscard]] std::string nameOf(std::string_view table) const {
    return target->dialect().qualified(plan.schema, table);
  }
  [[nodiscard]] std::string ages() const { return database.text("SELECT AGE FROM PETS ORDER BY SEQ"); }
  [[nodiscard]] std::string ageEveryPet() const { return fmt::format("UPDATE {} SET AGE = AGE + 1", nameOf("PETS")); }

  [[nodiscard]] std::uint64_t differencesIn(const Target& place, const std::string& schemaName) const {
    Connections connections(job.jobs, [&] { return place.connect(Intent::Read); });
    const Plan stored = Catalog(place, connections[0], schemaName).contents().plan;
    return verifyMigration(source, place, {stored, schemaName}, connections, job).differences;
  }

  // The planned objects that are absent or differ, by name.
  [[nodiscard]] std::vector<std::string> objectsAmiss() const {
    const Transaction snapshot(*connection, Intent::Read);
    const Structure live = target->inspect(*connection, schema(), {});
    std::vector<std::string> amiss;
    for (const SchemaObject& planned : target->plannedStructure(*connection, schema(), {}).objects) {
      const auto isSame = [&](const SchemaObject& found) {
        return found.name == planned.name && found.table == planned.table &&
               sameSql(found.definition, planned.definition);
      };
      if (std::ranges::none_of(live.objects, isSame)) amiss.push_back(planned.name);
    }
    return amiss;
  }

  static constexpr SourceHooks kHooks{[](const Target& place, Connection& reader, const std::string& name) {
                                        return Catalog(place, reader, name).contents().plan;
                                      },
                                      [](const Target&, const std::shared_ptr<Connection>& held,
                                         const Plan&) -> std::shared_ptr<void> { return held; }};

  MemorySource source;
  Findings findings;
  Progress progress;
  Job job{findings, progress, Jobs{2}};
  TestDatabase database{GetParam(), "kennel"};
  std::unique_ptr<Target> target = makeTarget(database.address());
  std::shared_ptr<Connection> connection;
  Plan plan{.schema = "KENNEL"};
};
INSTANTIATE_TEST_SUITE_P(On, EngineContract, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(EngineContract, GivesBackEveryKindOfCellThatWasLoaded) {
  const Table table{"KINDS",
                    TableKind::Support,
                    {{"WHOLE", {SqlKind::BigInt, 19}},
                     {"FRACTION", {SqlKind::Double, 8}},
                     {"WORDS", {SqlKind::Text, 12}},
                     {"OCTETS", {SqlKind::Binary, 3}},
                     {"ABSENT", {SqlKind::Integer, 9}, ColumnRole::Support, true}}};
  const ByteBuffer octets{0, 0x5C, 0xFF};
  const std::array row{Cell::ofInteger(INT64_MIN), Cell::ofReal(0.1), Cell::ofText("Dvořák\t\\'\n"),
                       Cell::ofBinary(octets), Cell()};
  const Transaction transaction(*connection, Intent::Write);
  connection->execute(target->dialect().createTable(schema(), table));
  const std::unique_ptr<RowWriter> writer = connection->bulkLoad(nameOf("KINDS"), table, TableAge::JustCreated);
  writer->write(row);
  writer->finish();
  for (const auto read : {&Connection::query, &Connection::stream}) {
    const auto rows = (*connection.*read)("SELECT * FROM " + nameOf("KINDS") + " WHERE WORDS = $1", std::array{row[2]});
    ASSERT_TRUE(rows->next());
    EXPECT_TRUE(std::ranges::equal(rows->row(), row));
    EXPECT_FALSE(rows->next());
  }
}

TEST_P(EngineContract, KeepsOnlyWhatIsCommitted) {
  for (const bool commits : {false, true}) {
    Transaction transaction(*connection, Intent::Write);
    connection->execute(ageEveryPet());
    if (commits) transaction.commit();
  }
  EXPECT_EQ(ages(), "4 8 12 3 6");
}

TEST_P(EngineContract, ShowsAReaderOneStateWhileAnotherWrites) {
  std::ignore = target->session()->startLog(*connection);
  const std::unique_ptr<Connection> reader = target->connect(Intent::Read);
  const std::string total = "SELECT max(AGE) FROM " + nameOf("PETS");
  {
    const Transaction snapshot(*reader, Intent::Read);
    EXPECT_EQ(reader->integer(total), 11);
    connection->execute(ageEveryPet());
    EXPECT_EQ(reader->integer(total), 11);
  }
  EXPECT_EQ(reader->integer(total), 12);
}

TEST_P(EngineContract, ScansInPagesFromAGivenNumber) {
  const auto pages = connection->pages({{"NICK", "SEQ"}, nameOf("PETS"), "SEQ > $1", "SEQ", 2}, 1);
  std::vector<std::string> names;
  for (std::size_t before = SIZE_MAX; names.size() != before;) {
    before = names.size();
    ASSERT_TRUE(pages->visitNext([&](Row row) { names.emplace_back(row[0].text()); }));
    EXPECT_LE(names.size() - before, 2U);
  }
  EXPECT_THAT(names, ElementsAre("Tom", "Fifi", "Kit", "Max"));
}

TEST_P(EngineContract, NamesTheTargetInEveryFailure) {
  EXPECT_TRUE(throws([&] { connection->execute("SELECT * FROM NO_SUCH_TABLE"); }, ExitCode::OutputFailed,
                     {target->description()}));
}

TEST_P(EngineContract, ListsItsMigrationAndStoresDocumentsOfSeveralParts) {
  const std::vector<CatalogHeader> listed = listMigrations(*target, *connection);
  ASSERT_EQ(listed.size(), 1U);
  EXPECT_EQ(listed[0].database, "KENNEL");
  EXPECT_TRUE(listed[0].isComplete());

  const Transaction transaction(*connection, Intent::Write);
  const std::string text(2500, 'x');
  catalog().storeDocument("notes", "replaced");
  catalog().storeDocument("notes", text);
  catalog().renameDocument("notes", "remarks");
  EXPECT_EQ(catalog().document("notes"), "");
  EXPECT_EQ(catalog().document("remarks"), '"' + text + '"');
  EXPECT_EQ(catalog().lastPartOf("remarks"), std::string(501, 'x') + '"');
  EXPECT_EQ(catalog().recordSync("KENNEL", "A"), 1);
  EXPECT_EQ(catalog().recordSync("KENNEL", "B"), 2);
}

TEST_P(EngineContract, StagesOutOfSightOneRunAtATime) {
  connection.reset();
  {
    const std::unique_ptr<Staging> staging = target->stage(plan, Start::Afresh);
    EXPECT_TRUE(throws([&] { staging->prepare(IfPresent::Refuse); }, ExitCode::Usage, {"already holds KENNEL"}));
    staging->prepare(IfPresent::Replace);
    staging->clear();
    const std::unique_ptr<Connection> loader = staging->connect(Jobs{1});
    loader->executeAll(target->dialect().provideSchema(staging->schema()));
    EXPECT_FALSE(staging->isLoaded(*loader, pets()));
    loader->execute(target->dialect().createTable({plan, staging->schema()}, pets()));
    EXPECT_EQ(ages(), "3 7 11 2 5");
    EXPECT_TRUE(throws([&] { std::ignore = target->stage(plan, Start::Afresh); }, ExitCode::OutputFailed, {"another"}));
  }
  EXPECT_EQ(differencesIn(*target, plan.schema), 0U);
}

TEST_P(EngineContract, HasItsPlannedStructureUntilAnIndexIsDropped) {
  EXPECT_THAT(objectsAmiss(), IsEmpty());
  const Index& index = pets().indexes.at(0);
  connection->executeAll(target->dialect().dropIndex(schema(), pets(), index));
  EXPECT_THAT(objectsAmiss(), ElementsAre(index.name));
}

TEST_P(EngineContract, EditsWholeOrNotAtAllAndTakesRowsAsGiven) {
  for (const bool commits : {false, true}) {
    const std::unique_ptr<LiveEdit> edit = target->editor()->open(EditPurpose::Change);
    edit->begin(schema());
    edit->suspendAutomation(schema(), pets());
    edit->connection().execute(fmt::format("INSERT INTO {} VALUES ('CC', 'Bo', 1, 9, 0)", nameOf("PETS")));
    edit->resumeAutomation(schema(), pets());
    if (commits) edit->commit();
  }
  // The triggers would have turned the place 0 into a number.
  EXPECT_EQ(database.text("SELECT SEQ, PLACE FROM PETS WHERE CODE = 'CC'"), "9|0");
  EXPECT_THAT(objectsAmiss(), IsEmpty());
}

TEST_P(EngineContract, KnowsAUsersObjectsFromItsOwn) {
  const auto affecting = [&] {
    const Transaction snapshot(*connection, Intent::Read);
    return target->editor()->objectsAffectingWrites(*connection, schema());
  };
  EXPECT_THAT(affecting(), IsEmpty());
  database.query("CREATE UNIQUE INDEX ONE_NICK ON PETS (NICK)");
  ASSERT_EQ(affecting().size(), 1U);
  EXPECT_THAT(upperCase(affecting()[0]), HasSubstr("ONE_NICK"));
}

TEST_P(EngineContract, CopiesAMigrationThatStillVerifies) {
  CopyTask task(*connection, target->dialect(), schema(), "POUND");
  task.catalogRows = source.catalogRows();
  task.roles = [](Connection&, const Plan&) { return CopiedRoles(); };
  const std::unique_ptr<Operation> copy = target->administration()->planCopy(std::move(task), kHooks, job);
  copy->run();
  const std::unique_ptr<Target> place = makeTarget(target->file() ? copy->outline().target : database.address());
  EXPECT_EQ(Catalog(*place, *place->connect(Intent::Read), "POUND").contents().plan.database, "POUND");
  EXPECT_EQ(differencesIn(*place, "POUND"), 0U);
  EXPECT_EQ(differencesIn(*target, "KENNEL"), 0U);
}

TEST_P(EngineContract, PurgesUnlessThatWouldHarmAUsersView) {
  connection.reset();
  const auto purge = [&] { target->administration()->planPurge("KENNEL", kHooks, findings)->run(); };
  database.query("CREATE VIEW young AS SELECT NICK FROM PETS WHERE AGE < 3");
  EXPECT_TRUE(throws(purge, ExitCode::Usage, {"young"}));
  EXPECT_EQ(database.text("SELECT * FROM young"), "Kit");
  database.query("DROP VIEW young");
  purge();
  EXPECT_TRUE(throws(purge, ExitCode::UnreadableInput, {"holds no migration"}));
}

TEST_P(EngineContract, GivesTheWritersLockToOneSessionAtATime) {
  const std::array sessions{target->session(), target->session()};
  const auto logOn = [](Session& session) { return session.logOn([](auto made) { return made; }); };
  const std::array connections{logOn(*sessions[0]), logOn(*sessions[1])};
  EXPECT_EQ(sessions[0]->identity(*connections[0]).database, sessions[1]->identity(*connections[1]).database);

  std::array<std::unique_ptr<Transaction>, 2> transactions;
  const auto takes = [&](std::size_t i) {
    bool taken = false;
    sessions[i]->takeWritersLock(*connections[i], plan.schema, transactions[i],
                                 [&](const auto& attempt) { taken = attempt(); });
    return taken;
  };
  EXPECT_TRUE(takes(0));
  EXPECT_FALSE(takes(1));
  transactions[0].reset();
  EXPECT_TRUE(takes(1));
}

TEST_P(EngineContract, RereadsThePlanOnlyAfterAChange) {
  const std::unique_ptr<Session> session = target->session();
  const std::unique_ptr<Connection> own = session->logOn([](auto made) { return made; });
  int reads = 0;
  const auto follow = [&] { return session->followPlan(*own, plan.schema, [&] { return ++reads > 0; }); };
  ASSERT_TRUE(follow() && follow());
  EXPECT_EQ(reads, 1);

  Transaction transaction(*connection, Intent::Write);
  catalog().store(plan, source.catalogRows());
  std::ignore = catalog().recordSync("KENNEL", "");
  transaction.commit();
  ASSERT_TRUE(follow());
  EXPECT_EQ(reads, 2);
}

TEST_P(EngineContract, ShowsEachClientsLockRecordsToTheOthers) {
  const auto open = [&] { return target->lockTable(target->connect(Intent::Write), databaseKeyOf(plan)); };
  const std::unique_ptr<LockTable> first = open();
  const std::unique_ptr<LockTable> second = open();
  const LockSlot slot = first->join();
  EXPECT_NE(second->join(), slot);
  const auto seenBySecond = [&] {
    const LockTable::Latch latch(*second);
    std::vector<std::string> texts;
    for (const LockTable::Slot& held : second->read().slots) {
      if (held.number != slot) continue;
      for (const ByteBuffer& record : held.records) texts.emplace_back(asText(record));
    }
    return texts;
  };
  for (const std::string_view record : {"an opening record", "a lock"}) ASSERT_TRUE(first->append(asBytes(record)));
  EXPECT_THAT(seenBySecond(), ElementsAre("an opening record", "a lock"));
  first->truncate(1);
  EXPECT_THAT(seenBySecond(), ElementsAre("an opening record"));
}

// The least that an engine can implement.
class ReadOnlyEngine final : public Target {
 public:
  explicit ReadOnlyEngine(const Target& real) : real_(real) {}
  [[nodiscard]] const Dialect& dialect() const override { return real_.dialect(); }
  [[nodiscard]] std::string description() const override { return "the archive"; }
  [[nodiscard]] std::unique_ptr<Connection> connect(Intent /*intent*/) const override {
    return real_.connect(Intent::Read);
  }
  [[nodiscard]] std::vector<std::string> catalogSchemas(Connection& connection) const override {
    return real_.catalogSchemas(connection);
  }

 private:
  const Target& real_;
};

TEST_P(EngineContract, CanBeVerifiedButNotChangedThroughAReadOnlyEngine) {
  const ReadOnlyEngine archive(*target);
  EXPECT_EQ(differencesIn(archive, plan.schema), 0U);
  database.query("UPDATE PETS SET AGE = 4 WHERE SEQ = 1");
  EXPECT_EQ(differencesIn(archive, plan.schema), 1U);

  for (const Ability ability : {Ability::Inspect, Ability::Load, Ability::Edit, Ability::Administer, Ability::Share}) {
    EXPECT_TRUE(target->can(ability));
    EXPECT_TRUE(throws([&] { archive.require(ability); }, ExitCode::Usage, {"the archive is on an engine where"}));
  }
  EXPECT_TRUE(throws([&] { migrate(source, archive, {}, job); }, ExitCode::Usage, {"cannot load a migration"}));
  EXPECT_TRUE(throws([&] { std::ignore = archive.editor(); }, ExitCode::Usage, {"cannot change a migration"}));
  EXPECT_TRUE(throws([&] { std::ignore = archive.administration(); }, ExitCode::Usage, {"cannot copy or purge"}));
  EXPECT_TRUE(throws([&] { std::ignore = archive.session(); }, ExitCode::Usage, {"cannot share"}));
}

}  // namespace
}  // namespace tf::test
