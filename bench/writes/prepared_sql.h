// Prepared statements straight over libpq or sqlite3, with each engine's default durability, as libot has it.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace tf {

using SqlArgument = std::variant<std::int64_t, std::string_view>;
// Runs to the end, and returns the first row's values as integers. Text counts as 0.
using PreparedStatement = std::function<std::vector<std::int64_t>(std::initializer_list<SqlArgument>)>;

class PreparedSql {
 public:
  virtual ~PreparedSql() = default;
  // Parameters are $1, $2 and so on, and first appear in that order. The statement must not outlive this object.
  virtual PreparedStatement prepare(const std::string& sql) = 0;
};

inline bool isServer(std::string_view target) { return target.starts_with("postgresql:"); }
std::unique_ptr<PreparedSql> connectToBank(const std::string& target);

}  // namespace tf
