#include "relational/plan_fitting.h"

#include "relational/key_collisions.h"

namespace tf {
namespace {

constexpr FindingKind kKeyFallback{"key-fallback", Severity::Warning};

class PlanFitter {
 public:
  PlanFitter(Plan& plan, const Source& source, const EngineLimits& limits, const Job& job)
      : plan_(plan), source_(source), limits_(limits), job_(job), profiles_(plan.tables.size()) {}

  void run() {
    std::uint64_t entries = 0;
    for (const Table& table : plan_.tables) entries += dataSetOf(table).estimatedEntries();
    job_.progress.begin("Profiling", entries, "entries");
    runInParallel(job_.jobs, profiles_.size(), [this](std::size_t table, std::size_t /*worker*/) { profile(table); });
    for (std::size_t table = 0; table < profiles_.size(); ++table) settleKeyType(table);
    for (std::size_t table = 0; table < profiles_.size(); ++table) apply(profiles_[table], plan_.tables[table]);
  }

 private:
  struct Member {
    std::size_t table;
    ColumnIndex column;
  };

  [[nodiscard]] const DataSet& dataSetOf(const Table& table) const { return source_.dataSet(setOf(table)); }
  Column& columnOf(const Member& member) { return plan_.tables[member.table].columns[member.column]; }

  void profile(std::size_t table) {
    profiles_[table] = profileTable(dataSetOf(plan_.tables[table]), plan_.tables[table], job_.progress);
  }

  // Zoned keys fall back to their text, and then, like all others, to binary, which always holds.
  void settleKeyType(std::size_t table) {
    const Table& parent = plan_.tables[table];
    if (!parent.keyColumn) return;
    std::vector<Member> members{{table, *parent.keyColumn}};
    for (const auto& [child, link] : plan_.childrenOf(parent.id)) {
      members.push_back({static_cast<std::size_t>(child - plan_.tables.data()), link->column});
    }
    const std::optional<std::string> reason = whyKeysFail(members);
    if (!reason) return;
    do {
      Encoding encoding = parent.key().stored.encoding;
      encoding.storage = encoding.storage == Storage::Zoned ? Storage::Text : Storage::Binary;
      for (const Member& member : members) {
        columnOf(member).stored.encoding = encoding;
        columnOf(member).type = sqlTypeFor(encoding, limits_);
      }
      for (const Member& member : members) profile(member.table);
    } while (whyKeysFail(members));
    job_.findings.add({kKeyFallback,
                       {.set = parent.sourceName, .column = parent.key().name},
                       fmt::format("{}, so the column is {} here and in the details", *reason,
                                   parent.key().type.kind == SqlKind::Text ? "the stored text" : "binary")});
  }

  std::optional<std::string> whyKeysFail(const std::vector<Member>& members) {
    ColumnProfile combined;
    std::vector<KeyColumn> columns;
    for (const Member& member : members) {
      const ColumnProfile& profile = profiles_[member.table].columns[member.column];
      if (profile.nulls() > 0) return fmt::format("the key hex {} is no number", toHex(profile.commonestNullBytes()));
      combined.merge(profile);
      columns.push_back({&dataSetOf(plan_.tables[member.table]), &columnOf(member).stored});
    }
    const std::optional<ByteBuffer> twin = findKeyCollision(columns, combined);
    if (!twin) return std::nullopt;
    return fmt::format("the key hex {} and another would be one SQL value", toHex(*twin));
  }

  void apply(const TableProfile& profile, Table& table) const {
    for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) {
      table.columns[i].nullable = profile.columns[i].nulls() > 0;
      table.columns[i].stored.style = profile.columns[i].usualStyle();
      table.columns[i].stored.nullBytes = profile.columns[i].usualNullBytes(table.columns[i].stored.encoding);
    }
    table.records = profile.records;
    const bool byRecord = table.kind == TableKind::Child && plan_.keepsRecordNumbers;
    table.lastSequence = static_cast<SequenceNumber>(
        byRecord ? raw(profile.lastRecord) : profile.records - source_.repeatedKeys(setOf(table)).size());
  }

  Plan& plan_;
  const Source& source_;
  const EngineLimits& limits_;
  const Job& job_;
  std::vector<TableProfile> profiles_;
};

}  // namespace

void fitPlanToData(Plan& plan, const Source& source, const EngineLimits& limits, const Job& job) {
  PlanFitter(plan, source, limits, job).run();
}

}  // namespace tf
