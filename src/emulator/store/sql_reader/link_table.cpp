#include "emulator/store/sql_reader/link_table.h"

namespace tf {
namespace {

// A page's rows are all in memory at once.
constexpr std::size_t kLinksPerPage = 32768;

}  // namespace

bool LinkTable::paysOff(std::size_t run, RecordNumber highest) {
  constexpr std::size_t kLinksPerProbe = 64;
  constexpr std::size_t kMostRecords = std::size_t{32} << 20;
  return raw(highest) <= kMostRecords && run * kLinksPerProbe >= raw(highest);
}

LinkTable::LinkTable(Connection& connection, const PathColumns& path, RecordNumber highest)
    : links_(std::size_t{raw(highest)} + 1) {
  const auto page = [&](const std::string& condition) {
    return fmt::format("SELECT {0}, {1} FROM {2} WHERE {3} ORDER BY {0}, {4} LIMIT {5}", path.key, path.sequence,
                       path.table, condition, path.place, kLinksPerPage);
  };
  const std::string laterPage = page(fmt::format("({0}, {1}) > (SELECT {0}, {1} FROM {2} WHERE {3} = $1)", path.key,
                                                 path.place, path.table, path.sequence));
  Value key;
  Cell previous;
  for (std::size_t count = kLinksPerPage; count == kLinksPerPage;) {
    const auto rows =
        previous.isNull() ? connection.query(page("1 = 1"), {}) : connection.query(laterPage, {&previous, 1});
    Cell current = key.cell();
    for (count = 0; rows->next(); ++count) {
      const Row row = rows->row();
      if (row[0] == current) {
        link(static_cast<RecordNumber>(previous.integer()), static_cast<RecordNumber>(row[1].integer()));
      } else {
        key = Value(row[0]);
        current = key.cell();
      }
      previous = Cell::ofInteger(row[1].integer());
    }
  }
}

void LinkTable::link(RecordNumber first, RecordNumber second) {
  if (covers(first)) links_[raw(first)].forward = second;
  if (covers(second)) links_[raw(second)].backward = first;
}

}  // namespace tf
