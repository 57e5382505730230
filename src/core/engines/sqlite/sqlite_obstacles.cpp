#include "core/engines/sqlite/sqlite_obstacles.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/base/output_file.h"
#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "core/engines/sqlite/sqlite_edited_objects.h"
#include "core/engines/sqlite/sqlite_lock_table.h"
#include "core/engines/sqlite/sqlite_objects.h"
#include "core/plan/record_source.h"
#include "core/target/catalog.h"

namespace tf {
namespace {

constexpr FindingKind kLittleRoom{"little-disk-space", Severity::Warning};
constexpr FindingKind kColumnRestored{"column-restored", Severity::Warning};

std::optional<Obstacle> obstacleInPrograms(const FilePath& path) {
  const std::vector<std::string> programs = programsUsing(path);
  if (programs.empty()) return std::nullopt;
  return Obstacle{"it is open through libot, by " + join(programs, " and "), "close its programs first"};
}

std::string inMegabytes(std::uint64_t bytes) { return fmt::format("{:.1f} MB", static_cast<double>(bytes) / 1e6); }

// Blanks are not stored, so the size lies between that of empty values and that of full ones.
struct SizeRange {
  std::uint64_t least = 0;
  std::uint64_t most = 0;
};

SizeRange sizeOfLoad(const IntendedRun& run) {
  const StorageCosts costs = sqliteDialect().storageCosts();
  SizeRange size;
  for (const Table& table : run.plan.tables) {
    const std::uint64_t rows = run.source.open(table)->estimatedRecords();
    const std::uint64_t bare = costs.rowBytes + table.columns.size() + table.indexes.size() * costs.indexEntryBytes;
    std::uint64_t values = table.recordBytes;
    for (const Index& index : table.indexes) values += table.columns[index.columns[0]].stored.encoding.bytes();
    const std::uint64_t rootPages = (1 + table.indexes.size()) * costs.pageBytes;
    size.least += std::max(rows * bare, rootPages);
    size.most += rows * (bare + values) + rootPages;
  }
  return size;
}

class FileObstacles {
 public:
  FileObstacles(const Target& target, const FilePath& path, const IntendedRun& run)
      : target_(target), run_(run), path_(resolvedPath(path)), unfinished_(unfinishedFileOf(path)) {}

  Obstacles find() {
    const bool hasLibrary = !add(obstacleInSqliteVersion(sqlite3_libversion_number()));
    if (!path_.has_filename() || (exists(path_, ignored_) && !is_regular_file(path_, ignored_))) {
      add(Obstacle{target_.description() + " is not a file", "name the SQLite file to create"});
      return found_;
    }
    const FilePath folder = nearestFolder();
    // The closing slash fails a file that stands where a folder should be.
    checkWritable(folder / "", "create files in", "SQLite keeps its journal and the unfinished copy there");
    if (exists(path_, ignored_)) checkWritable(path_, "write", "the run changes it");
    if (run_.work != Work::Load) return found_;
    if (exists(unfinished_, ignored_)) checkWritable(unfinished_, "write", "the run builds its copy there");
    add(obstacleInPrograms(path_));
    if (hasLibrary) checkColumnLimit();
    if (hasLibrary && exists(path_, ignored_) && !is_empty(path_, ignored_)) checkOldFile();
    if (run_.start != Start::Share) checkRoom(folder);
    return found_;
  }

 private:
  bool add(const std::optional<Obstacle>& obstacle) {
    if (obstacle) found_.push_back(*obstacle);
    return obstacle.has_value();
  }

  // The run creates those below it.
  FilePath nearestFolder() {
    FilePath folder = path_.parent_path();
    while (folder.has_relative_path() && !exists(folder, ignored_)) folder = folder.parent_path();
    return folder;
  }

  void checkWritable(const FilePath& path, std::string_view action, std::string_view why) {
    if (::faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) == 0) return;
    add(Obstacle{fmt::format("cannot {} {}: {}", action, path.string(), systemCause()),
                 fmt::format("{}, so allow that or name another target", why)});
  }

  void checkColumnLimit() {
    SqliteConnection library(SqliteConnection::InMemory{});
    const auto most = static_cast<std::size_t>(sqlite3_limit(library.handle(), SQLITE_LIMIT_COLUMN, -1));
    for (const Table& table : run_.plan.tables) {
      if (table.columns.size() <= most) continue;
      add(Obstacle{fmt::format("{} has {} columns, and this SQLite allows {}", table.name, table.columns.size(), most),
                   "use a SQLite that was built with the usual SQLITE_MAX_COLUMN"});
    }
  }

  // Only a writing connection removes a log that it had to create, and only a reading one leaves another's alone.
  void checkOldFile() {
    try {
      SqliteConnection old(path_, target_.description(),
                           exists(FilePath(path_.string() + "-wal"), ignored_) ? Intent::Read : Intent::Write);
      for (const std::string& column : requireReplaceable(target_, old, run_.ifPresent))
        run_.job.findings.add({kColumnRestored, {}, fmt::format("the new copy does not keep {}", column)});
    } catch (const SqliteDamage& damage) {
      add(Obstacle{damage.what(), "move it away, or name another target"});
    }
  }

  void checkRoom(const FilePath& folder) {
    const SizeRange size = sizeOfLoad(run_);
    rlimit limit{};
    if (::getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < size.least) {
      add(Obstacle{fmt::format("File too large: it needs at least {}, and this process may write {}",
                               inMegabytes(size.least), inMegabytes(limit.rlim_cur)),
                   "raise ulimit -f"});
    }
    std::error_code unknown;
    const std::filesystem::space_info disk = space(folder, unknown);
    // Some network file systems report no size at all.
    if (unknown || disk.capacity == 0) return;
    const std::uint64_t room = (::geteuid() == 0 ? disk.free : disk.available) +
                               (is_regular_file(unfinished_, ignored_) ? file_size(unfinished_, ignored_) : 0);
    if (room >= size.most) return;
    const std::string problem =
        fmt::format("the disk of {} has {} free, and the new copy needs between {} and {}", folder.string(),
                    inMegabytes(room), inMegabytes(size.least), inMegabytes(size.most));
    if (room < size.least) {
      add(Obstacle{problem, "make room, or name a target on another disk"});
    } else {
      run_.job.findings.add({kLittleRoom, {}, problem});
    }
  }

  const Target& target_;
  const IntendedRun& run_;
  FilePath path_;
  FilePath unfinished_;
  std::error_code ignored_;
  Obstacles found_;
};

}  // namespace

Obstacles sqliteObstacles(const Target& target, const FilePath& path, const IntendedRun& run) {
  return FileObstacles(target, path, run).find();
}

// RETURNING is the newest thing that is sent.
std::optional<Obstacle> obstacleInSqliteVersion(int number) {
  constexpr int kOldest = 3'035'000;
  if (number >= kOldest) return std::nullopt;
  return Obstacle{
      fmt::format("the SQLite library is version {}.{}.{}", number / 1'000'000, number / 1000 % 1000, number % 1000),
      "install libsqlite3 3.35.0 or later"};
}

void requireUtf8(const Target& target, Connection& connection) {
  if (connection.integer("SELECT encoding = 'UTF-8' FROM pragma_encoding") == 1) return;
  throw inputError("{} holds its text as UTF-16, and a migration's is UTF-8; the sqlite3 shell's .dump converts it",
                   target.description());
}

std::vector<std::string> requireReplaceable(const Target& target, Connection& old, IfPresent ifPresent) {
  if (old.integer("SELECT count(*) FROM sqlite_master") == 0) return {};
  requireUtf8(target, old);
  std::optional<Plan> plan;
  const Catalog catalog(target, old, "");
  if (const std::optional<CatalogHeader> header = catalog.header()) {
    if (ifPresent == IfPresent::Refuse) throw alreadyHolds(target, header->database);
    plan = header->isComplete() ? catalog.contents().plan : Plan{.format = header->format};
  }
  std::vector<std::string> others = old.texts(othersObjectsQuery(plan ? &*plan : nullptr));
  std::vector<std::string> restored;
  for (const EditedObject& object : plan ? editedObjects(old, *plan) : std::vector<EditedObject>())
    (object.onlyLacks ? restored : others).push_back(object.description);
  if (!others.empty()) throw wouldHarm(target, others);
  return restored;
}

void requireNoPrograms(const Target& target, const FilePath& path) {
  if (const std::optional<Obstacle> obstacle = obstacleInPrograms(path))
    throw outputError("{}: {}; {}", target.description(), obstacle->problem, obstacle->remedy);
}

}  // namespace tf
