// The source seam: all that profiling, loading and verifying may ask of the place that records come from.
// transfer/migration_source.h adds what a whole migration needs besides.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <span>

#include "core/base/job.h"
#include "core/plan/plan.h"
#include "core/values/cell.h"

namespace tf {

struct SourceRecord {
  RecordNumber number = RecordNumber::None;
  // It cannot be a row, and is kept whole in OT_REJECT.
  bool isRejected = false;
  // For a rejected record, that of the row before it.
  SequenceNumber sequence{};
  // What the table's columns are read from: Table::recordBytes of them.
  Bytes bytes;
  // All that the source holds for the record, with any pointers to others. The source's digest covers these.
  Bytes stored;
  // On each of the table's links, its place among its parent's children, from 1.
  std::span<const std::int64_t> places;
};

// Reads records by rising number, and so by rising sequence number. It serves one thread, and borrows its TableSource.
class RecordCursor {
 public:
  virtual ~RecordCursor() = default;

  // Null at the end. The record, and all that it points to, is valid until the next call.
  const SourceRecord* next() {
    if (unread_.empty()) unread_ = nextBatch();
    if (unread_.empty()) return nullptr;
    const SourceRecord* record = unread_.data();
    unread_ = unread_.subspan(1);
    return record;
  }

 private:
  // The next few records, valid until the next call. Empty only at the end.
  virtual std::span<const SourceRecord> nextBatch() = 0;

  std::span<const SourceRecord> unread_;
};

// A part is a run of records that is a fair share of work for one thread. The range does not include `end`.
struct PartRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

// A field as the source's own schema gives it, for messages: "QTY" and "1Z6".
struct FieldDescription {
  std::string name;
  std::string type;
};

struct Rejection {
  // A few words for OT_REJECT: "repeated key".
  std::string_view reason;
  Finding fault;
};

struct ParentKey {
  Value key;
  SequenceNumber sequence;
};

// For each parent in turn, calls `add` with each of its children in order: the key, the place and the sequence number.
using LinkOrder = std::function<void(std::span<const ParentKey> parents, const std::function<void(Row)>& add)>;

// One table's records. Threads may share it. It borrows its RecordSource.
class TableSource {
 public:
  virtual ~TableSource() = default;

  // For progress and for judging disk space.
  [[nodiscard]] virtual std::uint64_t estimatedRecords() const = 0;
  [[nodiscard]] virtual std::size_t parts() const = 0;
  // The rows of the earlier parts have sequence numbers up to this one, and those of this part have higher ones.
  [[nodiscard]] virtual SequenceNumber sequenceBefore(std::size_t part) const = 0;
  [[nodiscard]] virtual std::unique_ptr<RecordCursor> read(PartRange parts) const = 0;
  [[nodiscard]] std::unique_ptr<RecordCursor> readAll() const { return read({0, parts()}); }

  [[nodiscard]] virtual FieldDescription describe(FieldId field) const = 0;
  // Of a rejected record that a cursor has just given.
  [[nodiscard]] virtual Rejection whyRejected(const SourceRecord& record) const = 0;
  // Whether any record lacks its parent on this link, which is a place in Table::links.
  [[nodiscard]] virtual bool hasOrphans(std::size_t /*link*/) const { return false; }
  // Sets what the link says of inherited disorder. A source whose plan has sort fields must implement it.
  virtual void noteDisorder(std::size_t /*index*/, Link& /*link*/, Jobs /*jobs*/) const {}
  // A source that can list every row under its parent spares some engines the sort of the link's index. Otherwise this
  // is empty. It borrows this table source.
  [[nodiscard]] virtual LinkOrder orderOf(std::size_t /*link*/) const { return {}; }
};

// Records are read several times, and must be the same each time. Threads may share a source. Tables are told apart by
// their id, and a source throws an input error for one that it cannot read.
class RecordSource {
 public:
  virtual ~RecordSource() = default;

  // Costs next to nothing, since the records need only their numbers and bytes: no places, and none is rejected.
  [[nodiscard]] virtual std::unique_ptr<TableSource> open(const Table& table) const = 0;
  // The records as a load needs them, with places, rejects, and sequence numbers as isNumberedByRecord() says. The
  // findings get any damage to the links.
  [[nodiscard]] virtual std::unique_ptr<TableSource> openNumbered(const Plan& plan, const Table& table,
                                                                  Findings& findings, Jobs jobs) const = 0;
  // How many records openNumbered() rejects.
  [[nodiscard]] virtual std::uint64_t rejectsOf(const Table& table) const = 0;

  // Whatever gives the records their meaning, such as the schema, as text. The source's digest covers it.
  [[nodiscard]] virtual std::string definition() const = 0;
  // Throws an input error if the source has been written to since it was opened.
  virtual void requireUnchanged() const = 0;
};

// If so, a row's sequence number is its record's number. If not, the rows are numbered from 1 without gaps.
inline bool isNumberedByRecord(const Plan& plan, const Table& table) {
  return plan.keepsRecordNumbers && table.kind == TableKind::Child;
}

// Tables are worked on side by side too, so one takes only a few threads.
inline Jobs threadsFor(const TableSource& table, Jobs jobs) {
  constexpr std::size_t kMostThreads = 4;
  return static_cast<Jobs>(std::clamp<std::size_t>(table.parts(), 1, std::min<std::size_t>(raw(jobs), kMostThreads)));
}

// Sums up a table's stored records and their numbers, in any order. Catalogs store a digest of these sums, so the
// arithmetic never changes.
struct RecordSum {
  std::uint64_t records = 0;
  std::uint64_t hash = 0;

  void add(const SourceRecord& record) {
    ++records;
    hash += hashBytes(record.stored) * (2 * std::uint64_t{raw(record.number)} + 1);
  }
  void operator+=(const RecordSum& more) {
    records += more.records;
    hash += more.hash;
  }
};

}  // namespace tf
