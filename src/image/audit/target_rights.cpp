// Compares a target's roles and grants with those that the source's classes call for.

#include <algorithm>
#include <set>
#include <tuple>

#include "core/base/text.h"
#include "core/plan/catalog_tables.h"
#include "image/audit/target_parts.h"

namespace tf {
namespace {

constexpr FindingKind kRoleMissing{"role-missing", Severity::Fault};
constexpr FindingKind kRoleSurplus{"role-surplus", Severity::Fault};
constexpr FindingKind kRoleShutOut{"role-cannot-log-on", Severity::Warning};
constexpr FindingKind kRoleKeptOut{"role-shut-out", Severity::Fault};
constexpr FindingKind kGrantMissing{"grant-missing", Severity::Fault};
constexpr FindingKind kGrantSurplus{"grant-surplus", Severity::Fault};
constexpr FindingKind kGrantToOther{"grant-to-other-role", Severity::Warning};

// By grantee, object and privilege, the columns that it covers. An object without columns has one with no name.
using HeldRights = std::map<std::tuple<std::string, std::string, std::string>, std::set<std::string>>;

class RightsComparison {
 public:
  RightsComparison(const Plan& plan, const Structure& planned, const Structure& live, Findings& findings)
      : plan_(plan), planned_(planned), live_(live), findings_(findings) {
    for (const SchemaObject& object : planned.objects) {
      // What is missing has been reported already.
      if (object.table.empty() && std::ranges::count(live.objects, object.name, &SchemaObject::name) > 0)
        ownNames_.insert(object.name);
    }
  }

  void run() {
    const HeldRights wanted = rightsIn(planned_);
    const HeldRights held = rightsIn(live_);
    for (const auto& [right, columns] : without(wanted, held)) {
      if (live_.roles.contains(std::get<0>(right))) report(kGrantMissing, right, columns, "lacks");
    }
    for (const auto& [right, columns] : without(held, wanted)) {
      const std::string& grantee = std::get<0>(right);
      const bool reachesClasses = grantee == kEveryone ? !isOwnersChoice(right) : live_.roles.contains(grantee);
      report(reachesClasses ? kGrantSurplus : kGrantToOther, right, columns, "has, beyond the class lists,");
    }
  }

 private:
  // A migration without class roles leaves the owner's default privileges in force, so the rights that they gave are
  // not reported, except on the passwords.
  [[nodiscard]] bool isOwnersChoice(const HeldRights::key_type& right) const {
    if (!live_.roles.empty() || std::get<1>(right) == catalogTable(CatalogTable::Password).name) return false;
    return std::ranges::any_of(live_.grants, [&](const Grant& grant) {
      return grant.isDefault && std::tie(grant.grantee, grant.object, grant.privilege) == right;
    });
  }

  // "SEQUENCE S01_LOG" gives S01_LOG.
  static std::string bareName(const std::string& object) { return object.substr(object.find(' ') + 1); }

  // A right to a whole table is one to each column, so that the two ways to grant it are equal. Columns that only one
  // side has are left out, and so are other people's objects.
  [[nodiscard]] HeldRights rightsIn(const Structure& structure) const {
    HeldRights rights;
    for (const Grant& grant : structure.grants) {
      const auto table = planned_.columns.find(grant.object);
      if (table == planned_.columns.end()) {
        if (grant.object.starts_with("SCHEMA ") || ownNames_.contains(bareName(grant.object)))
          rights[{grant.grantee, grant.object, grant.privilege}].insert("");
        continue;
      }
      for (const ColumnShape& column : table->second) {
        if ((grant.column.empty() || grant.column == column.name) &&
            findColumn(live_, grant.object, column.name) != nullptr)
          rights[{grant.grantee, grant.object, grant.privilege}].insert(column.name);
      }
    }
    return rights;
  }

  static HeldRights without(HeldRights rights, const HeldRights& others) {
    for (auto& [right, columns] : rights) {
      const auto other = others.find(right);
      if (other != others.end()) std::erase_if(columns, [&](const auto& name) { return other->second.contains(name); });
    }
    std::erase_if(rights, [](const auto& entry) { return entry.second.empty(); });
    return rights;
  }

  void report(FindingKind kind, const HeldRights::key_type& right, const std::set<std::string>& columns,
              std::string_view verb) {
    const auto& [grantee, object, privilege] = right;
    const auto table = planned_.columns.find(object);
    const bool whole = table == planned_.columns.end() || columns.size() == table->second.size();
    Location location = object.starts_with("SCHEMA ") ? Location() : locationInTarget(plan_, bareName(object));
    if (!whole && columns.size() == 1) location.column = *columns.begin();
    const std::string list = whole ? "" : fmt::format(" ({})", join({columns.begin(), columns.end()}, ", "));
    findings_.add({kind, location, fmt::format("{} {} {}{} on {}", grantee, verb, privilege, list, object)});
  }

  const Plan& plan_;
  const Structure& planned_;
  const Structure& live_;
  Findings& findings_;
  std::set<std::string> ownNames_;
};

}  // namespace

void compareRights(const Plan& plan, const std::vector<Role>& roles, const Structure& planned, const Structure& live,
                   Findings& findings) {
  for (const Role& role : roles) {
    const auto report = [&](FindingKind kind, std::string_view complaint) {
      findings.add({kind, {}, fmt::format("the role {} of class {} {}", role.name, role.number, complaint)});
    };
    const auto found = live.roles.find(role.name);
    if (found == live.roles.end()) {
      report(kRoleMissing, "is missing");
      continue;
    }
    if (!found->second.canLogOn) report(kRoleShutOut, "cannot log on");
    for (const std::string& obstacle : found->second.obstacles) report(kRoleKeptOut, obstacle);
    for (const std::string& power : found->second.powers) report(kRoleSurplus, power);
  }
  RightsComparison(plan, planned, live, findings).run();
}

}  // namespace tf
