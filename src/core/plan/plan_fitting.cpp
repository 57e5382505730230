#include "core/plan/plan_fitting.h"

#include <algorithm>

#include "core/plan/key_collisions.h"
#include "image/mapping/idle_rules.h"
#include "rootfile/model/model_json.h"

namespace tf {
namespace {

constexpr FindingKind kKeyFallback{"key-fallback", Severity::Warning};

constexpr FindingKind kKeyNotConverted{"key-not-converted", Severity::Warning};

enum class PlanAge : std::uint8_t { Draft, InUse };

class PlanFitter {
 public:
  using Profiler = std::function<TableProfile(const Table&)>;

  PlanFitter(Plan& plan, PlanAge age, const TableScan& scan, Profiler profiler, const EngineLimits& limits,
             const Job& job)
      : plan_(plan),
        age_(age),
        scan_(scan),
        profiler_(std::move(profiler)),
        limits_(limits),
        job_(job),
        profiles_(plan.tables.size()) {}

  void run() {
    runInParallel(job_.jobs, profiles_.size(), [this](std::size_t table, std::size_t /*worker*/) { profile(table); });
    for (std::size_t table = 0; table < profiles_.size(); ++table) settleKey(table);
    for (std::size_t table = 0; table < profiles_.size(); ++table) apply(profiles_[table], plan_.tables[table]);

    std::sort(promoted_.begin(), promoted_.end(), [](const Member& a, const Member& b) { return a.column > b.column; });
    for (const Member& member : promoted_) plan_.tables[member.table].eraseColumn(member.column);
  }

  [[nodiscard]] const std::vector<TableProfile>& profiles() const { return profiles_; }

 private:
  struct Member {
    std::size_t table;
    ColumnIndex column;
  };

  Column& columnOf(const Member& member) { return plan_.tables[member.table].columns[member.column]; }

  void profile(std::size_t table) { profiles_[table] = profiler_(plan_.tables[table]); }

  void settleKey(std::size_t table) {
    const Table& parent = plan_.tables[table];
    if (!parent.keyColumn) return;
    std::vector<Member> members{{table, *parent.keyColumn}};
    for (const auto& [child, link] : plan_.childrenOf(parent.id)) {
      members.push_back({static_cast<std::size_t>(child - plan_.tables.data()), link->column});
    }
    if (age_ == PlanAge::InUse || !convertKey(parent, members)) settleKeyType(parent, members);
  }

  // The draft has what a rule makes of a key in the column beside it. That becomes the key if it keeps all keys apart.
  bool convertKey(const Table& parent, const std::vector<Member>& members) {
    std::vector<Member> beside;
    for (const Member& member : members) {
      const std::vector<Column>& columns = plan_.tables[member.table].columns;
      if (member.column + 1 < columns.size() && isConversionOf(columns[member.column + 1], columns[member.column]))
        beside.push_back({member.table, member.column + 1});
    }
    if (beside.empty()) return false;
    const bool alike =
        beside.size() == members.size() && std::all_of(beside.begin(), beside.end(), [&](const Member& member) {
          return columnOf(member).stored.encoding == columnOf(beside[0]).stored.encoding;
        });
    if (const std::optional<std::string> reason = alike ? whyKeysFail(beside) : "its rule differs from set to set") {
      job_.findings.add(
          {kKeyNotConverted,
           {.set = parent.sourceName, .column = parent.key().name},
           fmt::format(
               "{}, so the key stays as it is and {} beside it has the converted value, here and in the details",
               *reason, columnOf(beside[0]).name)});
      return false;
    }
    for (const Member& member : beside) {
      Column& key = columnOf({member.table, member.column - 1});
      key.type = columnOf(member).type;
      key.stored = columnOf(member).stored;
      profiles_[member.table].columns[member.column - 1] = profiles_[member.table].columns[member.column];
      promoted_.push_back(member);
    }
    return true;
  }

  static bool isConversionOf(const Column& column, const Column& key) {
    return column.role == ColumnRole::Derived && !column.staysBesideKey &&
           column.stored.firstNibble == key.stored.firstNibble &&
           column.stored.encoding.nibbles == key.stored.encoding.nibbles && !column.stored.condition;
  }

  // Zoned keys fall back to their text, and then, like all others, to binary, which always holds.
  void settleKeyType(const Table& parent, const std::vector<Member>& members) {
    const std::optional<std::string> reason = whyKeysFail(members);
    if (!reason) return;
    do {
      Encoding encoding = parent.key().stored.encoding;
      encoding.storage = encoding.storage == Storage::Zoned ? Storage::Text : Storage::Binary;
      encoding.conversion = {};
      for (const Member& member : members) {
        columnOf(member).stored.encoding = encoding;
        columnOf(member).stored.style = Style::Plain;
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
      if (profile.nulls() > 0)
        return fmt::format("the key hex {} is no {}", toHex(profile.commonestNullBytes()),
                           columnOf(member).stored.encoding.conversion.isDate() ? "date" : "number");
      combined.merge(profile);
      columns.push_back({&plan_.tables[member.table], &columnOf(member).stored});
    }
    const std::optional<ByteBuffer> twin = findKeyCollision(scan_, columns, combined);
    if (!twin) return std::nullopt;
    return fmt::format("the key hex {} and another would be one SQL value", toHex(*twin));
  }

  void apply(const TableProfile& profile, Table& table) const {
    if (age_ == PlanAge::Draft) reportIdleConditions(table, profile, job_.findings);
    for (Column& column : table.columns) column.staysBesideKey = false;
    for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) {
      Column& column = table.columns[i];
      if (age_ == PlanAge::InUse && (column.nullable || profile.columns[i].nulls() == 0)) continue;
      // A date has no zero that could stand for "none".
      const bool needsNull =
          column.stored.condition || (column.stored.encoding.conversion.isDate() && !table.isKeyOrLink(i));
      column.nullable = needsNull || profile.columns[i].nulls() > 0;
      if (age_ == PlanAge::Draft) column.stored.style = profile.columns[i].usualStyle();
      if (column.nullable) column.stored.nullBytes = profile.columns[i].usualNullBytes(column.stored.encoding);
    }
    table.records = profile.records;
    const bool byRecord = table.kind == TableKind::Child && plan_.keepsRecordNumbers;
    table.lastSequence = static_cast<SequenceNumber>(byRecord ? raw(profile.lastRecord) : profile.records);
  }

  Plan& plan_;
  PlanAge age_;
  const TableScan& scan_;
  Profiler profiler_;
  const EngineLimits& limits_;
  const Job& job_;
  std::vector<TableProfile> profiles_;
  // The derived columns that have become their keys.
  std::vector<Member> promoted_;
};

void fitToSource(Plan& plan, PlanAge age, const Source& source, const EngineLimits& limits, const Job& job) {
  std::uint64_t total = 0;
  for (const Table& table : plan.tables) total += source.dataSet(setOf(table)).estimatedEntries();
  job.progress.begin("Profiling", total, "entries");
  const TableScan scan = [&source](const Table& table, const RecordVisitor& visit) {
    for (SetScanner entries(source.dataSet(setOf(table))); entries.next();) visit(entries.record(), entries.entry());
  };
  PlanFitter fitter(
      plan, age, scan,
      [&](const Table& table) { return profileTable(source.dataSet(setOf(table)), table, job.progress, job.jobs); },
      limits, job);
  fitter.run();
  std::vector<RecordSum> sums;
  for (const TableProfile& profile : fitter.profiles()) sums.push_back(profile.sum);
  plan.sourceDigest = digestOfSource(source, sums);
  for (Table& table : plan.tables) {
    table.lastSequence = SequenceNumber{raw(table.lastSequence) - std::ssize(source.repeatedKeys(setOf(table)))};
  }
}

}  // namespace

void fitPlanToData(Plan& plan, const Source& source, const EngineLimits& limits, const Job& job) {
  fitToSource(plan, PlanAge::Draft, source, limits, job);
}

void widenPlanForData(Plan& plan, const Source& source, const EngineLimits& limits, const Job& job) {
  fitToSource(plan, PlanAge::InUse, source, limits, job);
}

std::string digestOfSource(const Source& source, const std::vector<RecordSum>& sums) {
  std::string contents = modelToJson(source.model()).dump() + std::string(kPointerFormNames.of(source.pointerForm()));
  for (const RecordSum& sum : sums) contents += fmt::format(" {} {}", sum.records, sum.hash);
  return fmt::format("{:016X}", hashBytes(asBytes(contents)));
}

void fitPlanToRecords(Plan& plan, const TableScan& scan, const EngineLimits& limits, const Job& job) {
  PlanFitter(
      plan, PlanAge::Draft, scan, [&](const Table& table) { return profileTable(scan, table, job.progress); }, limits,
      job)
      .run();
}

}  // namespace tf
