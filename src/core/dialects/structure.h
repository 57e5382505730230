// What a database consists of, in one form for every engine, so that what is there can be held against what should be.
// Names are in upper case, unless the engine would need quotes to reach them.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/base/enum_names.h"

namespace tf {

enum class ObjectKind : std::uint8_t {
  Table,
  View,
  Index,
  UniqueIndex,
  Key,
  Constraint,
  Trigger,
  Function,
  Sequence,
  Policy
};
inline constexpr auto kObjectKindNames = enumNames<ObjectKind>("table", "view", "index", "index", "key", "constraint",
                                                               "trigger", "function", "sequence", "policy");

// A table has one at most, so it goes by this name.
inline constexpr std::string_view kPrimaryKeyName = "PRIMARY KEY";

// Row security is switched on for a table as if it were a policy of this name.
inline constexpr std::string_view kRowSecurityName = "ROW LEVEL SECURITY";

struct SchemaObject {
  ObjectKind kind = ObjectKind::Table;
  // Empty for what stands alone: a table, view, function or sequence.
  std::string table;
  std::string name;
  // Compare these with sameSql().
  std::string definition;
  // Why it does less than its definition says: "is disabled". Empty if it does not.
  std::string flaw;
};

struct ColumnShape {
  std::string name;
  // With any collation.
  std::string type;
  bool nullable = true;
  // The default or the derivation. Empty if it has neither.
  std::string fallback;
};

inline constexpr std::string_view kEveryone = "PUBLIC";

struct Grant {
  std::string grantee;
  // A table's name, or the kind and name of anything else: "SCHEMA MUSIC".
  std::string object;
  std::string privilege;
  // Empty for the whole object.
  std::string column;
  // The owner's default privileges give it to every new object.
  bool isDefault = false;
};

struct RoleShape {
  bool canLogOn = true;
  // What it has besides grants: "is a superuser".
  std::vector<std::string> powers;
  // What keeps it out although it may log on, and the remedy: "may not connect; run ...".
  std::vector<std::string> obstacles;
};

struct Structure {
  std::vector<SchemaObject> objects;
  // By table, in their order. Only the migration's own tables are sure to be here.
  std::map<std::string, std::vector<ColumnShape>> columns;
  // Not those of an object's owner.
  std::vector<Grant> grants;
  // The rest is filled only for a live database: its class roles, and by table what its sequences give next.
  std::map<std::string, RoleShape> roles;
  std::map<std::string, std::int64_t> nextNumbers;
  std::map<std::string, std::int64_t> nextPlaces;
};

}  // namespace tf
