// Gets a server session that is the caller's alone, and whose settings are those that the product relies on.
#pragma once

#include <memory>
#include <string>

#include "core/base/secret.h"

struct pg_conn;

namespace tf {

struct PgFinisher {
  void operator()(pg_conn* connection) const;
};
using PgHandle = std::unique_ptr<pg_conn, PgFinisher>;

// The usual PG* variables and the password file fill in what the URL leaves out. Throws an output error, also behind a
// pooler that shares sessions among its clients, in which case nothing has been set.
PgHandle openPgConnection(const Secret& url, const std::string& description);

// A server's or libpq's message, with semicolons between its lines.
std::string oneLine(std::string_view message);

}  // namespace tf
