// A whole source that has nothing of TurboIMAGE: the database KENNEL, with OWNERS and their PETS, held in memory.
#pragma once

#include <algorithm>
#include <csignal>
#include <map>
#include <utility>

#include "core/plan/drafting.h"
#include "core/transfer/migration_source.h"

namespace tf::test {

// Every record begins with an owner's code of two characters, and has its name in the next four.
using StoredRecords = std::vector<std::string>;
inline constexpr TableId kOwnersTable{1};
inline constexpr TableId kPetsTable{2};

// The third repeats a code.
inline StoredRecords storedOwners() {
  return {"BBBea Bristol     ", "AAAl  Aberdeen    ", "BBBob Bath        ", "CCCy  Cork        "};
}
// Then comes the age. Tom's has a leading blank, which the number 7 does not tell.
inline StoredRecords storedPets() { return {"BBRex 03", "AATom  7", "BBFifi11", "AAKit 02", "BBMax 05"}; }

// Each record is a part of its own, so that even these few are shared among threads.
class MemoryTable final : public TableSource {
 public:
  MemoryTable(const StoredRecords& stored, bool isParent) : places_(stored.size()) {
    std::map<std::string, std::int64_t> seen;
    std::int64_t sequence = 0;
    for (std::size_t i = 0; i < stored.size(); ++i) {
      places_[i] = ++seen[stored[i].substr(0, 2)];
      const bool isRejected = isParent && places_[i] > 1;
      sequence += isRejected ? 0 : 1;
      records_.push_back({numberAt<RecordNumber>(i), isRejected, SequenceNumber{sequence}, asBytes(stored[i]),
                          asBytes(stored[i]), std::span(places_).subspan(i, isParent ? 0 : 1)});
    }
  }

  [[nodiscard]] std::uint64_t estimatedRecords() const override { return records_.size(); }
  [[nodiscard]] std::size_t parts() const override { return records_.size(); }
  [[nodiscard]] SequenceNumber sequenceBefore(std::size_t part) const override {
    return part == 0 ? SequenceNumber{} : records_[part - 1].sequence;
  }
  [[nodiscard]] std::unique_ptr<RecordCursor> read(PartRange range) const override {
    return std::make_unique<OneBatch>(std::span(records_).subspan(range.first, range.end - range.first));
  }
  [[nodiscard]] FieldDescription describe(FieldId field) const override {
    return {fmt::format("field {}", field), "DISPLAY"};
  }
  [[nodiscard]] Rejection whyRejected(const SourceRecord& record) const override {
    return {"code taken", {{"code-taken", Severity::Fault}, {"OWNERS", raw(record.number)}, "its code is taken"}};
  }
  [[nodiscard]] LinkOrder orderOf(std::size_t /*link*/) const override {
    return [this](std::span<const ParentKey> parents, const std::function<void(Row)>& add) {
      for (const ParentKey& parent : parents) {
        for (const SourceRecord& child : records_) {
          if (asText(child.bytes).starts_with(parent.key.cell().text()))
            add(std::array{parent.key.cell(), cellOf(child.places[0]), cellOf(child.sequence)});
        }
      }
    };
  }
  [[nodiscard]] std::uint64_t rejects() const { return std::ranges::count(records_, true, &SourceRecord::isRejected); }

 private:
  class OneBatch final : public RecordCursor {
   public:
    explicit OneBatch(std::span<const SourceRecord> records) : records_(records) {}

   private:
    std::span<const SourceRecord> nextBatch() override { return std::exchange(records_, {}); }
    std::span<const SourceRecord> records_;
  };

  std::vector<std::int64_t> places_;
  std::vector<SourceRecord> records_;
};

class MemorySource final : public MigrationSource {
 public:
  StoredRecords owners = storedOwners();
  StoredRecords pets = storedPets();
  bool killsProcessAtPets = false;

  [[nodiscard]] std::unique_ptr<TableSource> open(const Table& table) const override {
    return std::make_unique<MemoryTable>(table.id == kOwnersTable ? owners : pets, table.id == kOwnersTable);
  }
  [[nodiscard]] std::unique_ptr<TableSource> openNumbered(const Plan& /*plan*/, const Table& table,
                                                          Findings& /*findings*/, Jobs /*jobs*/) const override {
    if (killsProcessAtPets && table.id == kPetsTable) std::raise(SIGKILL);
    return open(table);
  }
  [[nodiscard]] std::uint64_t rejectsOf(const Table& table) const override {
    return table.id == kOwnersTable ? MemoryTable(owners, true).rejects() : 0;
  }
  [[nodiscard]] std::string definition() const override { return "owners and pets"; }
  void requireUnchanged() const override {}

  [[nodiscard]] SourceDescription examine(Findings& /*findings*/) const override { return {"memory", "two lists"}; }
  [[nodiscard]] SourceCatalog catalogRows() const override {
    return [this](CatalogTable table, const Plan& /*plan*/, RowWriter& writer) {
      if (table == CatalogTable::Document) writeDocument(kModelDocument, definition(), writer);
    };
  }

  [[nodiscard]] Plan draftPlan(const EngineLimits& limits, Findings& /*findings*/) const override {
    Plan plan{"KENNEL", schemaNameFor("KENNEL", limits)};
    const NameRules rules(limits, {});
    NameScope objects = objectNamesOfDraft(rules, limits, plan.format);
    const auto addTable = [&](const char* name, TableKind kind, const char* lastField, Encoding last) -> Table& {
      plan.tables.push_back(
          {.name = objects.claim(name), .kind = kind, .id = numberAt<TableId>(plan.tables.size()), .sourceName = name});
      Table& table = plan.tables.back();
      for (const auto& [field, encoding] :
           {std::pair("CODE", Encoding{Storage::Text, 4}), {"NICK", {Storage::Text, 8}}, {lastField, last}}) {
        const StoredForm form{numberAt<FieldId>(table.columns.size()), 2 * table.recordBytes, encoding};
        table.columns.push_back({field, sqlTypeFor(encoding, limits), ColumnRole::Data, false, form});
        table.recordBytes += encoding.bytes();
      }
      table.columns.push_back({"SEQ", {SqlKind::BigInt, 20}, ColumnRole::Sequence});
      return table;
    };
    addTable("OWNERS", TableKind::Parent, "TOWN", {Storage::Text, 24}).keyColumn = 0;
    Table& child = addTable("PETS", TableKind::Child, "AGE", {Storage::Zoned, 4});
    child.links.push_back({.column = 0, .placeColumn = child.columns.size(), .parent = kOwnersTable});
    child.columns.push_back({"PLACE", {SqlKind::BigInt, 10}, ColumnRole::Place});
    for (Table& table : plan.tables) addKeysAndNames(table, objects, limits, plan.format);
    return plan;
  }
};

}  // namespace tf::test
