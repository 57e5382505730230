#include "core/engines/postgresql/pg_client.h"

#include <libpq-fe.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <atomic>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

// A notification takes a moment to arrive, and a process must see its own changes at once.
std::atomic<std::uint64_t>& changesByProcess() {
  static std::atomic<std::uint64_t> count;
  return count;
}

std::string_view stateOf(const pg_result* result) {
  const char* field = PQresultErrorField(result, PG_DIAG_SQLSTATE);
  return field != nullptr ? field : "";
}

Error::Cause causeOfState(std::string_view state, const pg_conn* connection) {
  // The classes of data exceptions, broken constraints and limits of the program.
  if (state.starts_with("22") || state.starts_with("23") || state.starts_with("54")) return Error::Cause::DataRefused;
  // lock_not_available
  if (state == "55P03") return Error::Cause::Busy;
  if (state == "40P01") return Error::Cause::Deadlock;
  return PQstatus(connection) == CONNECTION_BAD ? Error::Cause::ConnectionLost : Error::Cause::Other;
}

// What a statement gets if it was prepared for other column types, or is gone: feature_not_supported,
// invalid_sql_statement_name, undefined_function and datatype_mismatch.
bool suggestsStaleStatement(std::string_view state) {
  return state == "0A000" || state == "26000" || state == "42883" || state == "42804";
}

bool hasSucceeded(const pg_result* result) {
  return PQresultStatus(result) == PGRES_COMMAND_OK || PQresultStatus(result) == PGRES_TUPLES_OK;
}

bool wasCancelled(const pg_result* result) { return stateOf(result) == "57014"; }

bool isReadableWithin(int socket, std::chrono::milliseconds longest) {
  pollfd wanted{socket, POLLIN, 0};
  return ::poll(&wanted, 1, static_cast<int>(longest.count())) > 0;
}

}  // namespace

void PgClient::Clearer::operator()(pg_result* result) const { PQclear(result); }

PgClient::PgClient(const Secret& url, std::string description)
    : description_(std::move(description)),
      connection_(openPgConnection(url, description_)),
      socket_(PQsocket(connection_.get())) {}

void PgClient::fail(const pg_result* result) const {
  if (isDeadlocked_ && wasCancelled(result)) {
    throw Error(Error::Cause::Deadlock,
                fmt::format("{}: the change was waiting for a transaction that belongs to this thread, or that is "
                            "waiting for one that does",
                            description_));
  }
  const char* primary = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
  std::string message = primary != nullptr ? primary : PQerrorMessage(connection_.get());
  for (const char field : {PG_DIAG_MESSAGE_DETAIL, PG_DIAG_CONTEXT, PG_DIAG_MESSAGE_HINT}) {
    if (const char* more = PQresultErrorField(result, field)) message += fmt::format("\n{}", more);
  }
  throw Error(causeOfState(stateOf(result), connection_.get()), fmt::format("{}: {}", description_, oneLine(message)));
}

void PgClient::dispatch(const std::string& name, const std::string& sql, Row parameters) {
  if (occupant_ != nullptr) occupant_->vacate();
  sentInTransaction_ = inTransaction();
  isDeadlocked_ = false;
  std::vector<std::string> texts;
  for (const Cell& cell : parameters) {
    const bool binary = cell.kind() == Cell::Kind::Binary;
    texts.push_back(binary ? "\\x" + toHex(cell.bytes()) : cell.borrows() ? std::string(cell.text()) : describe(cell));
  }
  std::vector<const char*> values;
  for (std::size_t i = 0; i < texts.size(); ++i) values.push_back(parameters[i].isNull() ? nullptr : texts[i].c_str());
  constexpr int kBinaryResults = 1;
  const auto count = static_cast<int>(values.size());
  pg_conn* const server = connection_.get();
  const int sent =
      name.empty()
          ? PQsendQueryParams(server, sql.c_str(), count, nullptr, values.data(), nullptr, nullptr, kBinaryResults)
          : PQsendQueryPrepared(server, name.c_str(), count, values.data(), nullptr, nullptr, kBinaryResults);
  if (sent == 0) fail();
}

void PgClient::send(const std::string& sql, Row parameters, Occupant* occupant) {
  dispatch("", sql, parameters);
  occupant_ = occupant;
}

PgClient::Result PgClient::nextResult() {
  constexpr std::chrono::milliseconds kUsualAnswer{5};
  pg_conn* const server = connection_.get();
  const int socket = PQsocket(server);
  for (bool isLate = false; watcher_ != nullptr && socket >= 0 && PQisBusy(server) != 0;) {
    isLate = isLate || !isReadableWithin(socket, kUsualAnswer);
    const auto sleep = [socket](std::chrono::milliseconds longest) { isReadableWithin(socket, longest); };
    if (isLate && watcher_->await(sleep) == StatementWatcher::Verdict::Deadlock) cancelStatement();
    if (PQconsumeInput(server) == 0) break;
  }
  return Result(PQgetResult(server));
}

// It returns once the server has signalled the session, which ignores a signal that comes between statements. Should
// the request be lost, the watcher asks again.
void PgClient::cancelStatement() {
  const std::unique_ptr<PGcancel, decltype(&PQfreeCancel)> request(PQgetCancel(connection_.get()), PQfreeCancel);
  std::array<char, 256> failure{};
  isDeadlocked_ = true;
  PQcancel(request.get(), failure.data(), static_cast<int>(failure.size()));
}

PgClient::Result PgClient::receive() {
  Result result = nextResult();
  const ExecStatusType status = PQresultStatus(result.get());
  if (status == PGRES_COPY_IN) return result;
  occupant_ = nullptr;
  // Outside a transaction, the commit comes after the rows, and can still fail.
  while (Result later = nextResult()) {
    if (PQresultStatus(later.get()) == PGRES_FATAL_ERROR && status != PGRES_FATAL_ERROR) result = std::move(later);
  }
  takeNotifications();
  lastFailureWasStale_ = suggestsStaleStatement(stateOf(result.get()));
  if (!hasSucceeded(result.get())) fail(result.get());
  noteCommand(PQcmdStatus(result.get()));
  return result;
}

PgClient::Result PgClient::run(const std::string& sql, Row parameters) {
  send(sql, parameters, nullptr);
  return receive();
}

void PgClient::dropStaleStatements() {
  constexpr std::size_t kMostPrepared = 512;
  // A transaction that has failed takes nothing but a rollback.
  if ((preparedAreStale_ || preparedNames_.size() > kMostPrepared) &&
      PQtransactionStatus(connection_.get()) != PQTRANS_INERROR) {
    if (std::any_of(preparedNames_.begin(), preparedNames_.end(),
                    [](const auto& entry) { return !entry.second.empty(); }))
      run("DEALLOCATE ALL");
    preparedNames_.clear();
    preparedAreStale_ = false;
  }
}

std::string PgClient::preparedName(const std::string& sql) {
  dropStaleStatements();
  const auto [entry, isNew] = preparedNames_.try_emplace(sql);
  if (isNew || !entry->second.empty()) return entry->second;
  if (occupant_ != nullptr) occupant_->vacate();
  const std::string name = fmt::format("ot_statement_{}", ++everPrepared_);
  if (PQsendPrepare(connection_.get(), name.c_str(), sql.c_str(), 0, nullptr) == 0) fail();
  receive();
  return entry->second = name;
}

PgClient::Result PgClient::runRecurring(const std::string& sql, Row parameters) {
  const std::string name = isWorthPreparing(sql) ? preparedName(sql) : "";
  dispatch(name, sql, parameters);
  try {
    return receive();
  } catch (const Error&) {
    if (name.empty() || !lastFailureWasStale_) throw;
    preparedAreStale_ = true;
    // The failure has ended a transaction, so only its owner can try again.
    if (inTransaction()) throw;
  }
  return run(sql, parameters);
}

void PgClient::sendRecurring(const std::string& sql, Row parameters, Occupant& occupant) {
  dispatch(preparedName(sql), sql, parameters);
  occupant_ = &occupant;
}

// One exchange with the server. Its parts begin at the commands that stand alone, and each ends with a sync.
class PgClient::Pipeline {
 public:
  // A statement is prepared within the pipeline, so that a savepoint ahead of it covers a failure of that too.
  Pipeline(PgClient& client, std::span<const Command> commands) : client_(client), server_(client.connection_.get()) {
    if (PQenterPipelineMode(server_) == 0) client.fail();
    for (const Command& command : commands) {
      if (command.standsAlone && &command != commands.data()) setApart(command, *(&command - 1));
      std::string& name = client.preparedNames_[command.sql];
      if (name.empty()) {
        name = fmt::format("ot_statement_{}", ++client.everPrepared_);
        if (PQsendPrepare(server_, name.c_str(), command.sql.c_str(), 0, nullptr) == 0) client.fail();
        parts_.back().due.push_back(&name);
      }
      client.dispatch(name, command.sql, command.parameters);
      parts_.back().due.push_back(nullptr);
    }
    if (PQpipelineSync(server_) == 0) client.fail();
    for (const Part& part : parts_) receivePart(part);
    if (PQexitPipelineMode(server_) == 0) client.fail(failure.get());
    client.takeNotifications();
  }

  std::vector<Result> results;
  // The first, if any.
  Result failure;
  bool firstPartFailed = false;

 private:
  struct Part {
    // For each result, the name that it prepares, if any.
    std::vector<std::string*> due;
    // The results from this one on may fail.
    std::size_t firstThatMayFail = SIZE_MAX;
  };

  // A notification that fails, or meets a late cancellation, must not make the commit before it seem undone. After a
  // COMMIT it needs no sync, each of which makes the server send what it has, and wake this process.
  void setApart(const Command& command, const Command& previous) {
    const bool notifies = command.sql.starts_with("NOTIFY ");
    if (!notifies || previous.sql != "COMMIT") {
      if (PQpipelineSync(server_) == 0) client_.fail();
      parts_.emplace_back();
    }
    if (notifies) parts_.back().firstThatMayFail = parts_.back().due.size();
  }

  Result next() {
    for (;;) {
      if (Result result = client_.nextResult()) return result;
      if (PQstatus(server_) == CONNECTION_BAD) client_.fail(failure.get());
    }
  }

  void receivePart(const Part& part) {
    const bool isFirst = &part == parts_.data();
    std::size_t count = 0;
    for (Result result; PQresultStatus((result = next()).get()) != PGRES_PIPELINE_SYNC; ++count) {
      // A commit that fails gives one result more than was due.
      std::string* const prepared = count < part.due.size() ? part.due[count] : nullptr;
      const bool succeeded = hasSucceeded(result.get());
      if (!succeeded && prepared != nullptr) prepared->clear();
      if (succeeded && prepared == nullptr) client_.noteCommand(PQcmdStatus(result.get()));
      if (!succeeded && count < part.firstThatMayFail && !failure) {
        failure = std::move(result);
        firstPartFailed = isFirst;
      } else if (prepared == nullptr && count < part.due.size()) {
        results.push_back(std::move(result));
      }
    }
  }

  PgClient& client_;
  pg_conn* server_;
  std::vector<Part> parts_ = std::vector<Part>(1);
};

std::vector<PgClient::Result> PgClient::runPipeline(std::span<const Command> commands) {
  if (occupant_ != nullptr) occupant_->vacate();
  for (bool mayRepeat = !inTransaction();; mayRepeat = false) {
    dropStaleStatements();
    Pipeline pipeline(*this, commands);
    if (!pipeline.failure) return std::move(pipeline.results);
    const bool isStale = suggestsStaleStatement(stateOf(pipeline.failure.get()));
    preparedAreStale_ |= isStale;
    // If the failure has ended a transaction, only its owner can try again.
    if (!isStale || !mayRepeat || !pipeline.firstPartFailed || inTransaction()) fail(pipeline.failure.get());
  }
}

void PgClient::noteCommand(std::string_view tag) {
  const std::string_view verb = tag.substr(0, tag.find(' '));
  if (verb.empty() || verb == "SELECT" || verb == "FETCH" || verb == "SET" || verb == "LISTEN" || verb == "DEALLOCATE")
    return;
  ++changesByProcess();
  preparedAreStale_ |= verb == "CREATE" || verb == "ALTER" || verb == "DROP" || verb == "DO" || verb == "DISCARD";
}

bool PgClient::inTransaction() const {
  const PGTransactionStatusType status = PQtransactionStatus(connection_.get());
  return status == PQTRANS_ACTIVE ? sentInTransaction_ : status != PQTRANS_IDLE;
}

void PgClient::poll() {
  if (PQconsumeInput(connection_.get()) == 0) fail();
  // Notifications queue behind a result that nobody has taken.
  if (occupant_ != nullptr && PQisBusy(connection_.get()) == 0) occupant_->vacate();
  takeNotifications();
}

void PgClient::takeNotifications() {
  while (const std::unique_ptr<PGnotify, decltype(&PQfreemem)> notice{PQnotifies(connection_.get()), PQfreemem}) {
    notifications_ += std::count(heeded_.begin(), heeded_.end(), upperCase(notice->extra));
  }
}

std::uint64_t PgClient::changesHeardOf() const { return notifications_ + changesByProcess(); }

void PgClient::heed(std::string_view schema) { heeded_.push_back(upperCase(schema)); }

void PgClient::sendCopyData(Bytes data) {
  if (PQputCopyData(connection_.get(), asText(data).data(), static_cast<int>(data.size())) != 1) fail();
}

void PgClient::endCopy() {
  if (PQputCopyEnd(connection_.get(), nullptr) != 1) fail();
  receive();
}

void PgClient::abandon(const Occupant& occupant) noexcept {
  if (!isOccupiedBy(occupant)) return;
  occupant_ = nullptr;
  while (const Result result{PQgetResult(connection_.get())}) {
    if (PQresultStatus(result.get()) == PGRES_COPY_IN && PQputCopyEnd(connection_.get(), "abandoned") != 1) return;
  }
}

}  // namespace tf
