// A connection to PostgreSQL, which loads by binary COPY and streams by cursor.
#pragma once

#include "core/base/secret.h"
#include "core/target/connection.h"

namespace tf {

std::unique_ptr<Connection> connectToPostgresql(const Secret& url, const std::string& description, Intent intent);

}  // namespace tf
