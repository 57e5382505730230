#include "image/sync/set_changes.h"

#include <utility>

#include "core/transfer/record_match.h"
#include "image/migration/set_source.h"

namespace tf {

void ChangeCounts::add(Change change) {
  switch (change) {
    case Change::None: ++unchanged; break;
    case Change::Added: ++added; break;
    case Change::Changed: ++changed; break;
    case Change::Relinked: ++relinked; break;
  }
}

void ChangeCounts::operator+=(const ChangeCounts& more) {
  unchanged += more.unchanged;
  added += more.added;
  changed += more.changed;
  deleted += more.deleted;
  relinked += more.relinked;
}

std::vector<SetChanges> findChanges(const ComparisonSides& sides, const ConnectionOf& connectionOf, const Job& job) {
  const std::vector<Table>& tables = sides.catalog.plan.tables;
  std::uint64_t entries = 0;
  for (const Table& table : tables) entries += sides.source.dataSet(setOf(table)).estimatedEntries();
  job.progress.begin("Comparing", entries, "entries");
  std::vector<SetChanges> changes(tables.size());
  std::vector<std::size_t> whole;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (!tables[i].keyColumn && isWorthSharing(SetSource(sides.source, tables[i]))) {
      changes[i] = findDetailChanges(sides, tables[i], connectionOf, job);
    } else {
      whole.push_back(i);
    }
  }
  runInParallel(job.jobs, whole.size(), [&](std::size_t task, std::size_t worker) {
    const Table& table = tables[whole[task]];
    const Job alone{job.findings, job.progress, Jobs{1}};
    const auto own = [&](std::size_t /*only*/) -> Connection& { return connectionOf(worker); };
    changes[whole[task]] =
        table.keyColumn ? findMasterChanges(sides, table, own(0), alone) : findDetailChanges(sides, table, own, alone);
  });
  return changes;
}

void completeChanges(std::vector<SetChanges>& changes, const Job& job) {
  for (SetChanges& set : changes) {
    if (set.followChains) std::exchange(set.followChains, nullptr)(set, job);
  }
}

}  // namespace tf
