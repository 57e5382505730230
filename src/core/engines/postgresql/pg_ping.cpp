#include "core/engines/postgresql/pg_ping.h"

#include <libpq-fe.h>

#include <array>

namespace tf {

bool serverAnswers(const Secret& url) {
  const std::array<const char*, 3> keywords{"connect_timeout", "dbname"};
  const std::array<const char*, 3> values{"2", url.reveal().c_str()};
  return PQpingParams(keywords.data(), values.data(), 1) == PQPING_OK;
}

}  // namespace tf
