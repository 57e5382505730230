#include "core/engines/postgresql/pg_data_fit.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/plan/plan_fitting.h"
#include "core/plan/text_repertoire.h"
#include "core/values/charset.h"

namespace tf {
namespace {

// An index entry has 2704 bytes, with its header and a place. A longer key may still fit, since it is compressed.
constexpr std::size_t kKeyBytesThatFit = 2680;

// The server is asked, since iconv's tables are not quite its own.
bool holdsCharacter(Connection& connection, const std::string& character) {
  try {
    return connection.texts("SELECT $1::text", textRow(character)).at(0) == character;
  } catch (const Error& error) {
    if (error.cause() != Error::Cause::DataRefused) throw;
    return false;
  }
}

Obstacles encodingObstacles(Connection& connection, const RecordSource& source, const Plan& plan,
                            const std::string& encoding, Progress& progress) {
  constexpr std::size_t kListed = 5;
  std::vector<std::string> lacking;
  for (const auto& [character, place] : nonAsciiCharacters(source, plan, progress)) {
    if (!holdsCharacter(connection, character))
      lacking.push_back(fmt::format("{} (UTF-8 {}) in {}", character, toHex(asBytes(character)), place));
  }
  if (lacking.empty()) return {};
  const std::string count = counted(lacking.size(), "character");
  lacking.resize(std::min(lacking.size(), kListed));
  return {{fmt::format("the database's encoding, {}, lacks {} of the data, such as {}", encoding, count,
                       join(lacking, ", and ")),
           "use a database created with ENCODING 'UTF8'"}};
}

bool mayOverflowIndex(const Table& table, ColumnIndex index) {
  return table.isKeyOrLink(index) && table.columns[index].type.length * Charset::kMaxUtf8Bytes > kKeyBytesThatFit;
}

// Only the server knows how well a key compresses, so it is given an index like the real one, which is rolled back.
class IndexTrial {
 public:
  IndexTrial(Connection& connection, const Table& table, const Column& key)
      : connection_(connection), transaction_(connection, Intent::Write) {
    connection.executeAll({"SET TRANSACTION READ WRITE",
                           fmt::format("CREATE TEMPORARY TABLE ot$keys (key {}, place bigint DEFAULT 1)",
                                       postgresqlDialect().typeName(key.type)),
                           fmt::format("CREATE INDEX ON pg_temp.ot$keys (key{})", table.keyColumn ? "" : ", place")});
  }
  void add(const Cell& key) { connection_.execute("INSERT INTO pg_temp.ot$keys VALUES ($1)", std::array{key}); }

 private:
  Connection& connection_;
  Transaction transaction_;
};

std::optional<Obstacle> keyObstacle(Connection& connection, const RecordSource& source, const Table& table,
                                    const Column& key) {
  std::optional<IndexTrial> trial;
  ColumnCodec codec(key.stored);
  const std::unique_ptr<TableSource> records = source.open(table);
  for (const auto cursor = records->readAll(); const SourceRecord* record = cursor->next();) {
    const Cell value = codec.valueIn(record->bytes);
    if (value.text().size() <= kKeyBytesThatFit) continue;
    try {
      if (!trial) trial.emplace(connection, table, key);
      trial->add(value);
    } catch (const Error& error) {
      const std::string what = fmt::format("the key {} of {} record {} has {} bytes", key.name, table.sourceName,
                                           record->number, value.text().size());
      if (error.cause() == Error::Cause::DataRefused) {
        return Obstacle{what + ", which even compressed is past the index row limit of 2704",
                        "shorten such keys, or migrate to SQLite"};
      }
      return Obstacle{what + ", and fits the index row limit of 2704 only if it compresses well",
                      "let this logon create temporary tables, so that it can be tried"};
    }
  }
  return std::nullopt;
}

std::vector<std::pair<const Table*, const Column*>> longKeysOf(const Plan& plan) {
  std::vector<std::pair<const Table*, const Column*>> keys;
  for (const Table& table : plan.tables) {
    for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
      if (mayOverflowIndex(table, i)) keys.emplace_back(&table, &table.columns[i]);
    }
  }
  return keys;
}

}  // namespace

Obstacles dataObstacles(Connection& connection, const IntendedRun& run, const EngineLimits& limits) {
  const std::string encoding = connection.texts("SHOW server_encoding").at(0);
  const bool holdsAnyText = encoding == "UTF8" || encoding == "SQL_ASCII";
  if (holdsAnyText && longKeysOf(run.plan).empty()) return {};

  // The data decides whether a key is text or binary. The run itself reports on that.
  Plan plan = run.plan;
  Findings unreported;
  (run.work == Work::Load ? fitPlanToData : widenPlanForData)(plan, run.source, limits,
                                                              {unreported, run.job.progress, run.job.jobs});
  Obstacles obstacles =
      holdsAnyText ? Obstacles() : encodingObstacles(connection, run.source, plan, encoding, run.job.progress);
  for (const auto& [table, key] : longKeysOf(plan)) {
    if (const std::optional<Obstacle> obstacle = keyObstacle(connection, run.source, *table, *key))
      obstacles.push_back(*obstacle);
  }
  return obstacles;
}

}  // namespace tf
