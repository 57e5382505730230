#include "targets/postgresql/pg_session.h"

#include <libpq-fe.h>

#include <array>
#include <cstdlib>

#include "base/error.h"
#include "base/text.h"

namespace tf {
namespace {

constexpr std::string_view kEncodingAdvice = "percent-encode any @ / ? & or % in a user name or password";

std::string oneLine(std::string_view message) {
  std::vector<std::string> lines;
  for (const std::string_view line : split(trimmed(message), '\n')) lines.emplace_back(trimmed(line));
  return join(lines, "; ");
}

// libpq quotes the pieces of a URL that it cannot use, and with a stray @ or / those are pieces of the password.
bool mayMisreadPassword(std::string_view url) {
  const std::string_view rest = url.substr(url.find("://") + 3);
  const std::string_view logon = rest.substr(0, rest.rfind('@') + 1);
  return logon.find(':') != std::string_view::npos && logon.find_first_of("@/") + 1 < logon.size();
}

void requireWellFormed(const Secret& url, const std::string& description) {
  PQconninfoOption* options = PQconninfoParse(url.reveal().c_str(), nullptr);
  if (options == nullptr)
    throw usageError("{} is not a valid URL; check its options, and {}", description, kEncodingAdvice);
  PQconninfoFree(options);
}

}  // namespace

void PgSession::Clearer::operator()(pg_result* result) const { PQclear(result); }
void PgSession::Finisher::operator()(pg_conn* connection) const { PQfinish(connection); }

PgSession::PgSession(const Secret& url, std::string description) : description_(std::move(description)) {
  requireWellFormed(url, description_);
  // The URL overrides what stands before it, and is overridden by what follows.
  const char* timeout = std::getenv("PGCONNECT_TIMEOUT") != nullptr ? "" : "15";
  const std::array<const char*, 5> keywords{"connect_timeout", "fallback_application_name", "dbname",
                                            "client_encoding"};
  const std::array<const char*, 5> values{timeout, "turboferry", url.reveal().c_str(), "UTF8"};
  connection_.reset(PQconnectdbParams(keywords.data(), values.data(), 1));
  if (PQstatus(connection_.get()) != CONNECTION_OK) {
    throw outputError("cannot connect to {}: {}", description_,
                      mayMisreadPassword(url.reveal()) ? fmt::format("check the server, and {}", kEncodingAdvice)
                                                       : oneLine(PQerrorMessage(connection_.get())));
  }
  PQsetNoticeProcessor(
      connection_.get(), [](void* /*context*/, const char* /*notice*/) {}, nullptr);
  // A server's time limits are meant for applications. They would cut a load short, or drop the run's lock.
  run("SELECT set_config(name, CASE WHEN name LIKE '%timeout' THEN '0' ELSE 'on' END, false) "
      "FROM pg_catalog.pg_settings WHERE name IN ('statement_timeout', 'transaction_timeout', "
      "'idle_in_transaction_session_timeout', 'idle_session_timeout', 'standard_conforming_strings')");
}

void PgSession::fail(const pg_result* result) const {
  const char* primary = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
  std::string message = primary != nullptr ? primary : PQerrorMessage(connection_.get());
  for (const char field : {PG_DIAG_MESSAGE_DETAIL, PG_DIAG_CONTEXT, PG_DIAG_MESSAGE_HINT}) {
    if (const char* more = PQresultErrorField(result, field)) message += fmt::format("\n{}", more);
  }
  throw outputError("{}: {}", description_, oneLine(message));
}

void PgSession::send(const std::string& sql, Row parameters, Occupant* occupant) {
  if (occupant_ != nullptr) occupant_->vacate();
  std::vector<std::string> texts;
  for (const Cell& cell : parameters) {
    const bool binary = cell.kind() == Cell::Kind::Binary;
    texts.push_back(binary ? "\\x" + toHex(cell.bytes()) : cell.borrows() ? std::string(cell.text()) : describe(cell));
  }
  std::vector<const char*> values;
  for (std::size_t i = 0; i < texts.size(); ++i) values.push_back(parameters[i].isNull() ? nullptr : texts[i].c_str());
  constexpr int kBinaryResults = 1;
  if (PQsendQueryParams(connection_.get(), sql.c_str(), static_cast<int>(values.size()), nullptr, values.data(),
                        nullptr, nullptr, kBinaryResults) == 0) {
    fail();
  }
  occupant_ = occupant;
}

PgSession::Result PgSession::receive() {
  Result result(PQgetResult(connection_.get()));
  const ExecStatusType status = PQresultStatus(result.get());
  if (status == PGRES_COPY_IN) return result;
  occupant_ = nullptr;
  while (Result(PQgetResult(connection_.get()))) {
  }
  if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) fail(result.get());
  return result;
}

PgSession::Result PgSession::run(const std::string& sql, Row parameters) {
  send(sql, parameters, nullptr);
  return receive();
}

void PgSession::sendCopyData(Bytes data) {
  if (PQputCopyData(connection_.get(), asText(data).data(), static_cast<int>(data.size())) != 1) fail();
}

void PgSession::endCopy() {
  if (PQputCopyEnd(connection_.get(), nullptr) != 1) fail();
  receive();
}

void PgSession::abandon(const Occupant& occupant) noexcept {
  if (!isOccupiedBy(occupant)) return;
  occupant_ = nullptr;
  while (const Result result{PQgetResult(connection_.get())}) {
    if (PQresultStatus(result.get()) == PGRES_COPY_IN && PQputCopyEnd(connection_.get(), "abandoned") != 1) return;
  }
}

}  // namespace tf
