// An empty target on a real engine, and plain SQL to it that goes through none of the product's code.
#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include "support/places.h"

namespace tf::test {

enum class Engine { Sqlite, Postgresql, Mariadb };
std::ostream& operator<<(std::ostream& stream, Engine engine);

// Values are text: NULL as kNull, binary as upper-case hex, and reals with every digit that they need.
inline constexpr std::string_view kNull = "<null>";
using TextRow = std::vector<std::string>;
struct QueryResult {
  // In upper case.
  TextRow columns;
  std::vector<TextRow> rows;
};

struct Account {
  std::string user;
  std::string password;
};

// These run several statements, return the last one's rows, and throw if one fails.
QueryResult querySqlite(const FilePath& file, const std::string& sql);
QueryResult queryPostgres(const std::string& url, const std::string& sql);

class TestDatabase {
 public:
  // On a server, queries find the tables of `schema` without a prefix.
  explicit TestDatabase(Engine engine, std::string schema = "music");

  [[nodiscard]] Engine engine() const { return engine_; }
  [[nodiscard]] const std::string& address() const { return address_; }
  // Of the PostgreSQL database.
  [[nodiscard]] const std::string& name() const { return name_; }
  void useSchema(std::string schema) { schema_ = std::move(schema); }
  // Starts again with an empty target, whose address may differ.
  void renew();
  // For the queries that follow. With no user, they are the superuser's again.
  void logOnAs(Account account) { account_ = std::move(account); }

  // NOLINTNEXTLINE(modernize-use-nodiscard): statements are run for their effect too.
  QueryResult query(const std::string& sql) const;
  // Values between bars, rows between blanks: "1|a 2|b".
  [[nodiscard]] std::string text(const std::string& sql) const;
  // The engine's message, or nothing if the statement succeeds.
  [[nodiscard]] std::string errorOf(const std::string& sql) const;

 private:
  Engine engine_;
  TempFolder folder_;
  std::string name_;
  std::string address_;
  std::string schema_;
  Account account_;
};

}  // namespace tf::test
