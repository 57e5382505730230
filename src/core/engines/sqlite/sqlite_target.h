// A SQLite file, which holds one database, and the parts that it hands out.
#pragma once

#include "core/base/input_file.h"
#include "core/dialects/structure.h"
#include "core/target/connection.h"
#include "core/target/editor.h"
#include "core/target/live_edit.h"
#include "core/target/session.h"
#include "core/target/target.h"

namespace tf {

std::unique_ptr<Target> makeSqliteTarget(const FilePath& path);

// By its first bytes.
bool isSqliteFile(const FilePath& path);

Structure inspectSqlite(Connection& connection, const Plan& plan);
Structure plannedSqliteStructure(const Schema& schema);

std::unique_ptr<Staging> stageSqliteFile(const Target& target, const FilePath& path, Start start);

std::unique_ptr<Editor> makeSqliteEditor(const Target& target);

// A rehearsal leaves the journal mode alone, so that the file keeps its bytes.
std::unique_ptr<LiveEdit> editSqlite(std::unique_ptr<Connection> connection, EditPurpose purpose);

// It borrows the target.
std::unique_ptr<Session> makeSqliteSession(const Target& target, const FilePath& path);

}  // namespace tf
