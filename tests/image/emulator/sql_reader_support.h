// A migrated database, read through the SQL reader.
#pragma once

#include "core/base/text.h"
#include "image/emulator/store/sql_base.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {

class SqlReaderTest : public EngineTest {
 protected:
  void load(const FilePath& root, std::vector<std::string> options = {}) {
    reader.reset();
    base.reset();
    options.insert(options.end(), {"--replace", "--no-verify"});
    const Outcome outcome = migrate(root, options);
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    name_ = root.filename();
    target.useSchema(lowerCase(name_));
    openAt(target.address(), ";");
  }

  void openAt(const std::string& address, const std::string& password) {
    reader.reset();
    base = openSqlBase({.database = DatabaseName::parse(name_), .target = Secret(address)}, Secret(password));
    reader = makeSqlReader(*base);
  }

  [[nodiscard]] std::string qualified(std::string_view table) const {
    return base->target->dialect().qualified(base->catalog.schema, table);
  }

  std::unique_ptr<SqlBase> base;
  std::unique_ptr<EntryReader> reader;

 private:
  std::string name_;
};

// "record backward forward bytes", or why an item cannot be shown, or "none".
inline std::string shown(const std::optional<FoundEntry>& entry) {
  if (!entry) return "none";
  if (!entry->unfit.empty()) return entry->unfit.front().cause;
  return fmt::format("{} {} {} {}", entry->record, entry->backward, entry->forward, asText(entry->bytes));
}

inline std::string shown(const std::optional<ChainHead>& head) {
  return head ? fmt::format("{} {} {}", head->count, head->first, head->last) : "none";
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define READS_ON_BOTH_ENGINES(Suite)                                                       \
  using Suite = SqlReaderTest;                                                             \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(Engine::Sqlite, Engine::Postgresql), \
                           testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace tf::test
