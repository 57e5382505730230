#include "image/audit/analysis/class_access.h"

#include <algorithm>

#include "image/mapping/class_roles.h"
#include "image/mapping/plan_draft.h"

namespace tf::analysis {
namespace {

SetAccess accessFrom(const TableRights& rights) {
  const Table& table = *rights.table;
  SetAccess access{setOf(table), {}, rights.addAndDelete, !rights.update.empty()};
  for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) {
    if (!std::binary_search(rights.read.begin(), rights.read.end(), i)) access.hidden.insert(fieldOf(table.columns[i]));
  }
  return access;
}

}  // namespace

std::vector<ClassAccess> findClassAccess(const Model& model, const Plan& plan, const EngineLimits& limits) {
  if (!model.hasSecurity) return {};
  // Class 0 gets no role, but it is what anyone without a password can do today.
  Model withClassZero = model;
  withClassZero.passwords.try_emplace(UserClass{0});
  std::vector<ClassAccess> classes;
  for (const Role& role : planRoles(withClassZero, plan, limits, "")) {
    ClassAccess& access = classes.emplace_back(ClassAccess{static_cast<UserClass>(role.number)});
    for (const TableRights& rights : role.rights) {
      if (rights.table->kind != TableKind::Support) access.sets.push_back(accessFrom(rights));
    }
  }
  return classes;
}

}  // namespace tf::analysis
