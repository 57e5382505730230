#include "core/target/target.h"

#include <cstdlib>

#include "core/target/administration.h"
#include "core/target/editor.h"
#include "core/target/lock_table.h"
#include "core/target/security.h"
#include "core/target/session.h"
#include "core/target/storage_check.h"

namespace tf {

const Security& Target::security() const {
  static const Security kNoUsers;
  return kNoUsers;
}

std::unique_ptr<StorageCheck> Target::storageCheck(Connection&, const Plan&) const { return nullptr; }

void Target::require(Ability ability) const {
  if (!can(ability)) throw lacks(ability);
}

Error Target::lacks(Ability ability) const {
  constexpr auto kActions = enumNames<Ability>("inspect a migration", "load a migration", "change a migration",
                                               "copy or purge a migration", "share a migration between programs");
  return usageError("{} is on an engine where TurboFerry cannot {}", description(), kActions.of(ability));
}

Structure Target::inspect(Connection&, const Schema&, const std::vector<Role>&) const { throw lacks(Ability::Inspect); }
Structure Target::plannedStructure(Connection&, const Schema&, const std::vector<Role>&) const {
  throw lacks(Ability::Inspect);
}
Obstacles Target::obstacles(const IntendedRun&) const { throw lacks(Ability::Load); }
std::unique_ptr<Staging> Target::stage(const Plan&, Start) const { throw lacks(Ability::Load); }
std::unique_ptr<Editor> Target::editor() const { throw lacks(Ability::Edit); }
std::unique_ptr<Administration> Target::administration() const { throw lacks(Ability::Administer); }
std::unique_ptr<Session> Target::session() const { throw lacks(Ability::Share); }
std::unique_ptr<LockTable> Target::lockTable(const std::shared_ptr<Connection>&, DatabaseKey) const {
  throw lacks(Ability::Share);
}

std::string givenOrUsualTarget(const std::string& given) {
  const char* variable = std::getenv("OT_TARGET");
  return given.empty() && variable != nullptr ? variable : given;
}

}  // namespace tf
