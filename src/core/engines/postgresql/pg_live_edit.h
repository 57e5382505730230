// A live edit on PostgreSQL, whose locks keep out writers and not readers.
#pragma once

#include "core/dialects/sections.h"
#include "core/target/live_edit.h"

namespace tf {

std::unique_ptr<LiveEdit> editPostgresql(std::unique_ptr<Connection> connection,
                                         EditPurpose purpose = EditPurpose::Change);

// Those of the plan's tables on which this logon's rights, or a publication, might forbid some kind of write.
Tables restrictedTables(Connection& connection, const Schema& schema);
// As Editor::actAsOwner().
Statements setRoleToOwner(Connection& connection, const Schema& schema);

}  // namespace tf
