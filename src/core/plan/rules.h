// A rules file: what a user knows about the data that the schema does not say. docs/rules.md gives the format.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/findings.h"
#include "core/base/input_file.h"
#include "core/values/encoding.h"

namespace tf {

// A file's version. The second edition has better defaults, which would break scripts that were written for the first:
// guards on the columns, money as a number in SQLite, and converted keys beside the stored ones.
enum class Edition : std::uint8_t { First = 1, Second = 2 };
inline constexpr Edition kNewestEdition = Edition::Second;

// A rule is valid but does nothing, which its author would not otherwise learn.
inline constexpr FindingKind kIdleRule{"rule-no-effect", Severity::Warning};

enum class LineNumber : std::uint32_t {};

// What is absent is left to a more general rule.
struct ValueRule {
  std::optional<Storage> storage;
  std::optional<std::uint8_t> decimals;
  // Empty turns a more general rule's date off.
  std::optional<std::string> dateFormat;
  std::optional<std::chrono::year> pivot;
  std::optional<std::string> charset;
  std::optional<std::vector<CleanRange>> clean;
  friend bool operator==(const ValueRule&, const ValueRule&) = default;
};

// Some bytes of an item as a column of their own.
struct PartRule {
  LineNumber line{};
  std::string name;
  std::size_t offset = 0;
  std::size_t bytes = 0;
  ValueRule value;
  // If named, the part exists only in entries where this item, or part, has one of the values.
  std::string whenItem;
  std::vector<std::string> whenValues;
};

// Either name may be a pattern. An empty set is every set.
struct ItemRule {
  LineNumber line{};
  std::string set;
  std::string item;
  std::string name;
  ValueRule value;
  std::vector<PartRule> parts;
};

struct NotesRule {
  LineNumber line{};
  std::string text;
  std::vector<std::string> key;
  std::vector<std::string> order;
  std::string view;
  std::string separator = "\n";
};

struct SetRule {
  LineNumber line{};
  std::string set;
  std::string name;
  std::optional<NotesRule> notes;
};

struct NamingRules {
  // In the file's order.
  std::vector<std::pair<std::string, std::string>> replacements;
  std::string controlPrefix = "IMAXSOFT13";
  std::string sequenceColumn;
  bool controlFirst = false;
};

struct Rules {
  // The file's name, for messages, and its text, for the catalog.
  std::string origin;
  std::string text;
  Edition edition = Edition::First;
  // The pivot, character set and cleaning of every item.
  ValueRule defaults;
  NamingRules naming;
  // In the file's order, with names in upper case.
  std::vector<ItemRule> items;
  std::vector<SetRule> sets;
  // Keys that another spelling of themselves overrides, each with a sentence that says so.
  std::vector<std::pair<LineNumber, std::string>> idleKeys;

  // An input error that names the file and the line.
  [[nodiscard]] Error invalid(LineNumber line, std::string_view complaint) const {
    return inputError("{}, line {}: {}", origin, line, complaint);
  }
};

// These check the syntax. Drafting a plan checks the rules against the model.
Rules parseRules(std::string text, std::string origin);
// No rules for an empty path.
Rules readRulesFile(const FilePath& path);

}  // namespace tf
