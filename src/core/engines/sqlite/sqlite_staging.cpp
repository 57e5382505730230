// Builds a migration in NAME.unfinished beside the target, and renames it into place.
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <algorithm>
#include <condition_variable>
#include <thread>

#include "core/base/output_file.h"
#include "core/engines/sqlite/file_access.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "core/engines/sqlite/sqlite_objects.h"
#include "core/engines/sqlite/sqlite_obstacles.h"
#include "core/engines/sqlite/sqlite_sorted_index.h"
#include "core/engines/sqlite/sqlite_target.h"

namespace tf {
namespace {

class SqliteStaging final : public Staging {
 public:
  SqliteStaging(const Target& target, const FilePath& path, Start start)
      : target_(target), path_(resolvedPath(path)), unfinished_(unfinishedFileOf(path)) {
    std::error_code ignored;
    if (!path_.has_filename() || (exists(path_, ignored) && !is_regular_file(path_, ignored))) {
      throw outputError("{} is not a file; name the SQLite file to create", target.description());
    }
    claimFile();
    if (start != Start::Afresh && !isIntact()) emptyFile();
  }
  SqliteStaging(const SqliteStaging&) = delete;
  SqliteStaging& operator=(const SqliteStaging&) = delete;

  ~SqliteStaging() override {
    if (!discard_) return;
    removeJournals(unfinished_);
    ::unlink(unfinished_.c_str());
  }

  [[nodiscard]] std::string schema() const override { return ""; }
  [[nodiscard]] std::string description() const override { return unfinished_.string(); }
  [[nodiscard]] Jobs writersFor(Jobs /*wanted*/) const override { return Jobs{1}; }
  void keep() override { discard_ = false; }
  [[nodiscard]] bool hasOldCopy() override { return openOld() != nullptr; }
  void lockStep(Connection& /*connection*/, std::string_view /*step*/) override {}

  // A table is created in the transaction that loads it.
  [[nodiscard]] bool isLoaded(Connection& connection, const Table& table) override {
    return connection.hasTable(schema(), table.name);
  }

  void prepare(IfPresent ifPresent) override {
    ifPresent_ = ifPresent;
    if (const auto old = openOld()) requireReplaceable(target_, *old, ifPresent_);
    requireNoPrograms(target_, path_);
    if (saver_.joinable()) return;
    saver_ = std::jthread([this](const std::stop_token& stop) {
      std::mutex mutex;
      std::unique_lock lock(mutex);
      for (std::condition_variable_any never; !stop.stop_requested(); startSaving(file_))
        never.wait_for(lock, stop, std::chrono::milliseconds(200), [] { return false; });
    });
  }

  void clear() override {
    emptyFile();
    discard_ = true;
  }

  void save() override {
    if (::fsync(file_.get()) != 0) fail();
    renameDurably(unfinished_, unfinished_);
  }

  [[nodiscard]] bool takesSortedIndexes() const override { return true; }
  void addSortedIndex(Connection& connection, const Schema& schema, const Table& table, const Index& index,
                      const SortedEntries& entries) override {
    tf::addSortedIndex(dynamic_cast<SqliteConnection&>(connection), file_.get(), schema, table, index, entries);
  }

  std::unique_ptr<Connection> connect(Jobs helpers) override {
    auto connection = std::make_unique<SqliteConnection>(unfinished_, description(), Intent::Write);
    // Nothing counts until publish() has synced the whole file.
    connection->executeAll({"PRAGMA page_size = 16384", "PRAGMA synchronous = OFF", "PRAGMA cache_size = -8192",
                            fmt::format("PRAGMA threads = {}", helpers)});
    // The guards admit whatever a load makes, so testing them would only take time.
    connection->execute("PRAGMA ignore_check_constraints = ON");
    return connection;
  }

  void publish(const std::function<void(Connection&)>& complete) override {
    // The long wait for the disk comes while the copy is still marked unfinished.
    if (::fsync(file_.get()) != 0) fail();
    requireNoPrograms(target_, path_);
    {
      const std::unique_ptr<Connection> connection = connect(Jobs{0});
      // A log would stay behind under the unfinished name.
      connection->execute("PRAGMA journal_mode = DELETE");
      Transaction transaction(*connection, Intent::Write);
      complete(*connection);
      keepUsersNumbers(*connection);
      transaction.commit();
    }
    if (::fsync(file_.get()) != 0) fail();
    const std::unique_ptr<Connection> old = openOld();
    if (old) {
      // Leaving WAL mode fails while another program has the file open, and the lock waits for readers and writers.
      old->executeAll({"PRAGMA journal_mode = DELETE", "BEGIN EXCLUSIVE"});
      requireReplaceable(target_, *old, ifPresent_);
      requireNoPrograms(target_, path_);
      if (!shareLikeDatabase(file_.get(), path_, FilePurpose::Replacement)) fail();
    }
    requireNoJournals(path_);
    renameDurably(unfinished_, path_);
    discard_ = false;
  }

 private:
  [[nodiscard]] std::unique_ptr<Connection> openOld() const {
    std::error_code ignored;
    return exists(path_, ignored) && !is_empty(path_, ignored) ? target_.connect(Intent::Write) : nullptr;
  }

  // SQLite leaves these two to the file's users.
  void keepUsersNumbers(Connection& connection) const {
    const std::unique_ptr<Connection> old = openOld();
    for (const std::string pragma : {"PRAGMA user_version", "PRAGMA application_id"}) {
      if (old && connection.integer(pragma) == 0)
        connection.execute(fmt::format("{} = {}", pragma, old->integer(pragma)));
    }
  }

  static void requireNoJournals(const FilePath& database) {
    if (removeJournals(database)) return;
    throw outputError("cannot remove the -journal, -wal or -shm file that was left beside {}: {}", database.string(),
                      systemCause());
  }

  // Nothing is synced during a load, so after a power cut the file may be anything.
  bool isIntact() {
    try {
      const std::unique_ptr<Connection> connection = connect(Jobs{0});
      requireUtf8(target_, *connection);
      const auto complaint = [&] { return connection->texts("PRAGMA integrity_check(1)").at(0); };
      const std::string first = complaint();
      if (!first.ends_with("never used")) return first == "ok";
      // The run was killed between writing an index's pages and naming it in the schema.
      connection->execute("VACUUM");
      return complaint() == "ok";
    } catch (const Error&) {
      return false;
    }
  }

  void emptyFile() {
    requireNoJournals(unfinished_);
    if (::ftruncate(file_.get(), 0) != 0) fail();
  }

  void claimFile() {
    createFolders(path_.parent_path());
    std::error_code ignored;
    // The new copy is never more widely readable than the old.
    const mode_t mode = exists(path_, ignored) ? 0600 : 0666;
    file_ = Descriptor(::open(unfinished_.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, mode));
    if (!file_.isOpen()) fail();
    // Between the open and the lock, another run may have renamed this very file into place.
    struct stat opened {};
    struct stat named {};
    if (::flock(file_.get(), LOCK_EX | LOCK_NB) != 0 || ::fstat(file_.get(), &opened) != 0 ||
        ::stat(unfinished_.c_str(), &named) != 0 || opened.st_ino != named.st_ino) {
      throw outputError("another run is migrating into {}; wait for it to end", target_.description());
    }
    discard_ = opened.st_size == 0;
    if (!shareLikeDatabase(file_.get(), path_, FilePurpose::SideFile)) fail();
  }

  [[noreturn]] void fail() const { throw outputError("cannot write {}: {}", description(), systemCause()); }

  const Target& target_;
  FilePath path_;
  FilePath unfinished_;
  IfPresent ifPresent_ = IfPresent::Refuse;
  Descriptor file_;
  bool discard_ = false;
  // Keeps the disk busy during the load. It is last, so that it stops before the file closes.
  std::jthread saver_;
};

}  // namespace

std::unique_ptr<Staging> stageSqliteFile(const Target& target, const FilePath& path, Start start) {
  return std::make_unique<SqliteStaging>(target, path, start);
}

}  // namespace tf
