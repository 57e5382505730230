#include "core/plan/plan_fitting.h"

#include <algorithm>
#include <bit>
#include <unordered_map>

#include "core/base/text.h"
#include "core/plan/omitted_values.h"
#include "core/plan/rules.h"
#include "core/values/charset.h"

namespace tf {
namespace {

constexpr FindingKind kKeyFallback{"key-fallback", Severity::Warning};
constexpr FindingKind kKeyNotConverted{"key-not-converted", Severity::Warning};

constexpr std::uint64_t kKeysPerPass = 1'000'000;

std::uint64_t hashValue(const Cell& cell) {
  return hashBytes(cell.bytes(), cell.integer() ^ std::bit_cast<std::int64_t>(cell.real()));
}

// A parent's key column, or the column by which a child refers to it.
struct KeyColumn {
  const Table* table;
  const StoredForm* form;
};

// The first key for which `test` is true.
template <class Test>
std::optional<ByteBuffer> findKey(const TableScan& scan, const std::vector<KeyColumn>& columns, Test test) {
  std::optional<ByteBuffer> found;
  for (const KeyColumn& column : columns) {
    if (found) break;
    ColumnCodec codec(*column.form);
    scan(*column.table, [&](RecordNumber /*record*/, Bytes entry) {
      const Bytes stored = codec.slice(entry);
      if (!found && test(codec.read(stored), stored)) found = copyOf(stored);
    });
  }
  return found;
}

// The bytes of a key that has the same SQL value as another with other bytes. `combined` profiles all the columns
// together. Within one style each value has one spelling, so one of any two such keys departs from the usual style.
// Where many do, it makes several passes, which bounds its memory.
std::optional<ByteBuffer> findKeyCollision(const TableScan& scan, const std::vector<KeyColumn>& columns,
                                           const ColumnProfile& combined) {
  const Style usual = combined.usualStyle();
  const std::uint64_t passes = divideRoundingUp(combined.departures(usual), kKeysPerPass);
  for (std::uint64_t pass = 0; pass < passes; ++pass) {
    std::unordered_map<std::uint64_t, std::uint64_t> spellingByValue;
    findKey(scan, columns, [&](const Reading& reading, Bytes stored) {
      if (reading.styles.has(usual)) return false;
      const std::uint64_t value = hashValue(reading.cell);
      if (value % passes == pass) spellingByValue.try_emplace(value, hashBytes(stored));
      return false;
    });
    auto twin = findKey(scan, columns, [&](const Reading& reading, Bytes stored) {
      const auto known = spellingByValue.find(hashValue(reading.cell));
      return known != spellingByValue.end() && known->second != hashBytes(stored);
    });
    if (twin) return twin;
  }
  return std::nullopt;
}

// A condition compares text, and a number reads with no plus, no point and no leading zero.
bool canBeRead(const std::string& value, const Encoding& encoding) {
  if (encoding.storage == Storage::Text) {
    const std::optional<std::string> bytes = Charset::named(encoding.conversion.charset).fromUtf8(value);
    return bytes && bytes->size() <= encoding.bytes();
  }
  const std::string_view digits = std::string_view(value).substr(value.starts_with('-') ? 1 : 0);
  return value == "0" || (!digits.empty() && digits[0] != '0' && std::ranges::all_of(digits, isDigit));
}

// Reports the conditions that no record meets, and values in them that no record could have.
void reportIdleConditions(const Table& table, const TableProfile& profile, Findings& findings) {
  std::vector<const Condition*> seen;
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    const std::optional<Condition>& condition = table.columns[i].stored.condition;
    if (!condition || condition->negated) continue;
    // A condition's first column is a part. Later ones may be gaps, which the user did not name.
    if (std::ranges::any_of(seen, [&](const Condition* other) { return *other == *condition; })) continue;
    seen.push_back(&*condition);
    const Location location{.set = table.sourceName, .column = table.columns[i].name};
    const auto impossible = std::ranges::find_if(
        condition->values, [&](const std::string& value) { return !canBeRead(value, condition->encoding); });
    if (impossible != condition->values.end()) {
      findings.add({kIdleRule, location,
                    fmt::format("its when never holds for \"{}\", since the tested item {}", printable(*impossible),
                                condition->encoding.storage == Storage::Text
                                    ? "cannot have that text"
                                    : "reads as a whole number with no plus, point or leading zero")});
    } else if (profile.records > 0 && profile.columns[i].seen() == 0) {
      findings.add({kIdleRule, location,
                    fmt::format("its when holds for no entry, so it is always NULL; the tested item is never \"{}\"",
                                printable(join(condition->values, "\" or \"")))});
    }
  }
}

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

  // Where a rule converts a key, the draft has the converted value in a derived column after the key's. That column
  // becomes the key, provided that it keeps all keys distinct.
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

  // Programs leave a date blank, so in the second edition a zoned one is text. But signed digits stay a number: as
  // text they would end in a letter, and the digits that plain SQL writes would start a second chain for that day.
  bool isUnsignedZonedDate(const std::vector<Member>& members) {
    ColumnProfile combined;
    bool hasDate = false;
    for (const Member& member : members) {
      const std::vector<Column>& columns = plan_.tables[member.table].columns;
      combined.merge(profiles_[member.table].columns[member.column]);
      hasDate |= member.column + 1 < columns.size() && columns[member.column + 1].role == ColumnRole::Derived &&
                 columns[member.column + 1].stored.encoding.conversion.isDate();
    }
    const Column& key = columnOf(members[0]);
    return age_ == PlanAge::Draft && hasDate && key.isGuarded && key.stored.encoding.storage == Storage::Zoned &&
           combined.departures(Style::Unsigned) == 0;
  }

  // Zoned keys fall back to their text, and then, like all others, to binary, which always holds.
  void fallBack(const std::vector<Member>& members) {
    Encoding encoding = columnOf(members[0]).stored.encoding;
    encoding.storage = encoding.storage == Storage::Zoned ? Storage::Text : Storage::Binary;
    encoding.conversion = {};
    for (const Member& member : members) {
      columnOf(member).stored.encoding = encoding;
      columnOf(member).stored.style = Style::Plain;
      columnOf(member).type = sqlTypeFor(encoding, limits_);
    }
    for (const Member& member : members) profile(member.table);
  }

  void settleKeyType(const Table& parent, const std::vector<Member>& members) {
    if (isUnsignedZonedDate(members)) fallBack(members);
    const std::optional<std::string> reason = whyKeysFail(members);
    if (!reason) return;
    do {
      fallBack(members);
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
      if (column.nullable) settleNulls(table, i, profile.columns[i]);
    }
    table.records = profile.records;
    const bool byRecord = isNumberedByRecord(plan_, table);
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

void fitToSource(Plan& plan, PlanAge age, const RecordSource& source, const EngineLimits& limits, const Job& job) {
  std::uint64_t total = 0;
  for (const Table& table : plan.tables) total += source.open(table)->estimatedRecords();
  job.progress.begin("Profiling", total, "entries");
  const TableScan scan = [&source](const Table& table, const RecordVisitor& visit) {
    const std::unique_ptr<TableSource> records = source.open(table);
    for (const auto cursor = records->readAll(); const SourceRecord* record = cursor->next();)
      visit(record->number, record->bytes);
  };
  PlanFitter fitter(
      plan, age, scan,
      [&](const Table& table) { return profileTable(*source.open(table), table, job.progress, job.jobs); }, limits,
      job);
  fitter.run();
  std::vector<RecordSum> sums;
  for (const TableProfile& profile : fitter.profiles()) sums.push_back(profile.sum);
  plan.sourceDigest = digestOfSource(source, sums);
  for (Table& table : plan.tables) {
    if (!isNumberedByRecord(plan, table))
      table.lastSequence = static_cast<SequenceNumber>(table.records - source.rejectsOf(table));
  }
}

}  // namespace

void fitPlanToData(Plan& plan, const RecordSource& source, const EngineLimits& limits, const Job& job) {
  fitToSource(plan, PlanAge::Draft, source, limits, job);
}

void widenPlanForData(Plan& plan, const RecordSource& source, const EngineLimits& limits, const Job& job) {
  fitToSource(plan, PlanAge::InUse, source, limits, job);
}

std::string digestOfSource(const RecordSource& source, const std::vector<RecordSum>& sums) {
  std::string contents = source.definition();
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
