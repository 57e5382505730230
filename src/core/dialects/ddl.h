// Statements that make objects and give rights, with a list of what they make, so that nothing has to parse them.
#pragma once

#include <string>
#include <vector>

#include "core/dialects/structure.h"

namespace tf {

// Without terminators.
using Statements = std::vector<std::string>;
inline void append(Statements& statements, const Statements& more) {
  statements.insert(statements.end(), more.begin(), more.end());
}

struct PlannedObject {
  // Its definition is the part of the statement that the engine's catalog shows again.
  SchemaObject object;
  std::string sql;
};

// The lists are complete for the dialects of live engines. Those that only write scripts need not fill them.
struct Ddl {
  Statements statements;
  std::vector<PlannedObject> objects;
  std::vector<Grant> grants;

  // A statement that makes nothing to look for afterwards.
  void add(std::string sql) { statements.push_back(std::move(sql)); }
  void add(SchemaObject object, std::string sql) {
    objects.push_back({std::move(object), sql});
    add(std::move(sql));
  }
  // An object whose definition is the whole statement.
  void add(ObjectKind kind, std::string table, std::string name, const std::string& sql) {
    add({kind, std::move(table), std::move(name), sql}, sql);
  }
  void add(const Ddl& more) {
    append(statements, more.statements);
    objects.insert(objects.end(), more.objects.begin(), more.objects.end());
    grants.insert(grants.end(), more.grants.begin(), more.grants.end());
  }

  // Most callers only run them.
  operator const Statements&() const { return statements; }  // NOLINT(google-explicit-constructor)
  friend bool operator==(const Ddl& left, const Ddl& right) { return left.statements == right.statements; }
};

}  // namespace tf
