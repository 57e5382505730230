// What otanalyzer learns about a database, as plain data. It never holds a password.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "core/base/findings.h"
#include "image/audit/analysis/chain_lengths.h"
#include "rootfile/model/model.h"

namespace tf::analysis {

// The numbers are those of -r.
enum class Report : std::uint8_t { Chains = 1, Space, Counts, Assessment };
using Reports = std::set<Report>;

struct PathChains {
  SetNumber set{};
  PathNumber path{};
  std::string table;
  std::string column;
  ChainLengths lengths;
  // Of one of the longest chains, as a message would show it.
  std::string longestKey;
};

struct TableSpace {
  SetNumber set{};
  std::string table;
  std::uint64_t dataBytes = 0;
  std::uint64_t indexBytes = 0;
};

struct TableCount {
  SetNumber set{};
  std::string table;
  std::uint64_t rows = 0;
  std::uint64_t loaded = 0;
  std::uint64_t rejects = 0;
  std::int64_t largestSequence = 0;
  std::int64_t initialSequence = 0;
  // Absent if the sequence is gone.
  std::optional<std::int64_t> nextSequence;
  std::optional<std::uint64_t> sourceEntries;
};

struct SetSize {
  SetNumber set{};
  std::uint64_t entries = 0;
  std::uint64_t fileBytes = 0;
  std::uint64_t estimatedBytes = 0;
};

// The most pressing come first.
enum class ItemTrait : std::uint8_t { Invalid, Binary, Ieee, Unprintable, Blank, Date };
inline constexpr auto kItemTraitNames =
    enumNames<ItemTrait>("invalid", "binary-in-text", "ieee-in-r", "unprintable", "unset", "date");

struct ItemExample {
  RecordNumber record{};
  std::string value;
};

struct ItemFinding {
  SetNumber set{};
  FieldNumber field{};
  ItemTrait trait{};
  // How many of the item's values have the trait.
  std::uint64_t count = 0;
  std::uint64_t values = 0;
  std::string detail;
  std::vector<ItemExample> examples;
  // Values picked by their place in the set, whatever they hold.
  std::vector<ItemExample> comparisons;
  // Of a date alone.
  std::string dateFormat;

  // Dates and unset numbers are ordinary, and migrate as they are.
  [[nodiscard]] bool needsReview() const { return trait < ItemTrait::Blank; }
};

enum class RenameCause : std::uint8_t { Reserved, Clash, TooLong, Rule, SubItems, Punctuation };
inline constexpr auto kRenameCauseNames =
    enumNames<RenameCause>("reserved word", "name clash", "too long", "rule", "sub-items", "punctuation");

struct Rename {
  SetNumber set{};
  // Absent for the table's own name.
  std::optional<FieldNumber> field;
  std::vector<std::string> names;
  RenameCause cause{};
};

enum class FallbackCause : std::uint8_t { Key, Folded, NoSuchType, LongNumber };
inline constexpr auto kFallbackCauseNames = enumNames<FallbackCause>("key", "folded", "no-such-type", "long-number");

struct Fallback {
  SetNumber set{};
  FieldNumber field{};
  std::string column;
  std::string sqlType;
  FallbackCause cause{};
};

// Of a set that the class may open at all.
struct SetAccess {
  SetNumber set{};
  std::set<FieldNumber> hidden;
  bool addsAndDeletes = false;
  bool updates = false;
};

struct ClassAccess {
  UserClass user{};
  std::vector<SetAccess> sets;
};

struct Assessment {
  std::string form;
  std::vector<SetSize> sizes;
  std::vector<ItemFinding> items;
  std::vector<Rename> renames;
  std::vector<Fallback> fallbacks;
  // Class 0, then each class with a password. Empty if the root came without its class lists.
  std::vector<ClassAccess> classes;
};

struct Analysis {
  Model model;
  std::string database;
  std::string schema;
  std::string dialect;
  // Either may be empty. Reports 1 and 2 are of the target if there is one; otherwise space is estimated.
  std::string source;
  std::string target;
  Reports reports;

  std::vector<PathChains> chains;
  std::vector<TableSpace> space;
  std::vector<TableCount> counts;
  Assessment assessment;
  // Of the sets that some report has counted.
  std::map<SetNumber, std::uint64_t> entries;

  [[nodiscard]] bool has(Report report) const { return reports.contains(report); }
  [[nodiscard]] const std::string& nameOf(SetNumber set) const { return model.set(set).name; }
  [[nodiscard]] const Item& itemOf(SetNumber set, FieldNumber field) const { return model.item(model.set(set), field); }
  [[nodiscard]] const Path& pathOf(const PathChains& path) const {
    return model.set(path.set).paths.at(indexOf(path.path));
  }
};

}  // namespace tf::analysis
