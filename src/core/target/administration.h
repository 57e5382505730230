// What a DBA does to a finished migration as a whole: copies it, purges it, or deletes its unused rows. It works on
// plans and catalogs, whatever the source was, and never harms objects that others made.
#pragma once

#include <set>

#include "core/base/job.h"
#include "core/base/output_file.h"
#include "core/target/catalog.h"

namespace tf {

// What administration leaves to the code for a migration's kind of source.
struct SourceHooks {
  // Throws an input error if the schema's catalog is damaged, the source's own model included.
  Plan (*readPlan)(const Target& target, Connection& connection, const std::string& schema) = nullptr;
  // No program can open the database while the result lives. Throws an output error if one has it open. The connection
  // has no transaction, and is null where the engine needs none for this.
  std::shared_ptr<void> (*shutOutPrograms)(const Target& target, const std::shared_ptr<Connection>& connection,
                                           const Plan& plan) = nullptr;
};

struct CopiedRoles {
  // They borrow the copy's plan. One that has no password here gets its original's, if the engine can read that.
  std::vector<Role> roles;
  // For each, the name of the original's role.
  std::vector<std::string> originals;
};

struct CopyTask {
  // Sets the first three members. Call it in the transaction that read the original's plan.
  CopyTask(Connection& connection, const Dialect& dialect, const Schema& stored, const std::string& newName);

  // With the schema that its tables are in.
  Plan original;
  // They fail if the original's catalog has changed since.
  Statements sameOriginal;
  // The original's plan under the new name and schema.
  Plan copy;
  // On the same engine. If null, the engine chooses a place near the original.
  std::shared_ptr<const Target> destination;
  IfPresent ifPresent = IfPresent::Refuse;
  SourceCatalog catalogRows;
  // Asked only by an engine that has roles, with a connection to the original.
  std::function<CopiedRoles(Connection& original, const Plan& copy)> roles;

  [[nodiscard]] std::string purpose() const;
  [[nodiscard]] Error ontoItself() const;
};

// What a copy will make, or a purge remove.
struct Outline {
  std::string database;
  std::string target;
  // Of a copy. Empty where the engine has no schemas.
  std::string schema;
  std::size_t tables = 0;
  std::vector<std::string> roles;
  // Of a purge: the roles that stay, and the file or schema that an unfinished run left, if one did.
  std::vector<std::string> keptRoles;
  std::string unfinishedCopy;
};

// A shell script and the files that go with it. Its shell code may call run_sql and read OT_TARGET.
struct ShellScript {
  struct File {
    // ".SQL"
    std::string_view suffix;
    std::string contents;
    // The shell variable that has the file's path between `setup` and `body`. Empty if the shell has no use for it.
    std::string_view variable;
    FileMode mode = FileMode::Shared;
  };
  std::string purpose;
  std::vector<File> files;
  std::string setup;
  std::string body;
};

// A copy or a purge that has been planned and checked. Nothing has changed yet.
class Operation {
 public:
  virtual ~Operation() = default;

  [[nodiscard]] virtual Outline outline() const = 0;
  // Whole or not at all. Throws an output error if a program has open what is to go, or another run is at work on it.
  virtual void run() = 0;
  // Does what run() would, and repeats its checks. Each file is to be named `stem` and then its suffix.
  [[nodiscard]] virtual ShellScript script(const std::string& stem) const = 0;
};

// It borrows its target, as do the operations that it plans, which may outlive it.
class Administration {
 public:
  virtual ~Administration() = default;

  // The copy is of one snapshot, and borrows the job. Throws a usage error if its place is taken and may not be
  // replaced, or if it would harm the original or objects that others made.
  [[nodiscard]] virtual std::unique_ptr<Operation> planCopy(CopyTask task, SourceHooks hooks, const Job& job) const = 0;
  // Removes one database, finished or not, with its roles and catalog rows. The name must be its own in full, and may
  // be empty if the target holds no other. Throws an input error if there is none, and a usage error if the purge would
  // harm objects that others made.
  [[nodiscard]] virtual std::unique_ptr<Operation> planPurge(const std::string& name, SourceHooks hooks,
                                                             Findings& findings) const = 0;

  // These two are for deleting unused rows beside running programs.
  // For each foreign key to this table that others have added: "TABLE user$ WHERE ...", the rows that refer to the
  // table's row master$.
  [[nodiscard]] virtual std::vector<std::string> othersReferences(Connection& connection, const Schema& schema,
                                                                  const Table& table) const = 0;
  // Words to end a query, which lock its rows and leave out those that others have locked. None if rows have no locks.
  [[nodiscard]] virtual std::string_view wordsToLockFreeRows() const { return ""; }
};

// For the engines' implementations.

// The plan with the schema that its tables are in. A schema that was renamed still has its old name in the catalog.
Plan planInPlace(Plan stored, const std::string& schema);
// A build that stopped early may have left no plan, and then only the catalog's own tables are known.
Plan planToRemove(const Target& target, Connection& connection, const CatalogHeader& header, SourceHooks hooks);
// That of the migration in the copy's place, if there is one. Throws a usage error if it may not be replaced.
std::optional<Plan> planToReplace(const Target& destination, Connection& connection, const CopyTask& task,
                                  SourceHooks hooks);
// The one of the target's databases that `name` means, as in planPurge().
std::string chooseToPurge(const Target& target, const std::set<std::string>& held, const std::string& name);

}  // namespace tf
