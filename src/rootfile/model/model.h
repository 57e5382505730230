// The TI model: what a root file says about a database. Code may rely on whatever checkModel() checks.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/bytes.h"
#include "core/base/numbers.h"
#include "core/base/secret.h"
#include "core/values/encoding.h"

namespace tf {

// These count from 1.
enum class ItemNumber : std::uint16_t {};
enum class SetNumber : std::uint16_t {};
enum class FieldNumber : std::uint16_t {};
enum class PathNumber : std::uint16_t {};

// From 0, which has no password, to 63.
enum class UserClass : std::uint8_t {};
inline constexpr std::size_t kUserClasses = 64;

inline constexpr std::size_t kHalfword = 2;

enum class ItemType : std::uint8_t { I, J, K, E, R, P, Z, U, X };
inline constexpr auto kItemTypeNames = enumNames<ItemType>("I", "J", "K", "E", "R", "P", "Z", "U", "X");

// A key of the other types gives its address directly.
constexpr bool isHashed(ItemType type) { return type >= ItemType::P; }

enum class SetKind : std::uint8_t { Manual, Automatic, Detail };
inline constexpr auto kSetKindNames = enumNames<SetKind>("manual", "automatic", "detail");
inline constexpr auto kSetKindLetters = enumNames<SetKind>("M", "A", "D");

// Class 0 is the top bit, as in the root file.
enum class ClassList : std::uint64_t { Nobody = 0, Everyone = UINT64_MAX };
constexpr bool includes(ClassList list, UserClass user) { return (raw(list) << raw(user)) >> 63 != 0; }
constexpr ClassList with(ClassList list, UserClass user) {
  return ClassList{raw(list) | std::uint64_t{1} << (63 - raw(user))};
}

// The default is what a schema without class lists means.
struct Access {
  ClassList read = ClassList::Everyone;
  ClassList write = ClassList::Nobody;
  friend bool operator==(const Access&, const Access&) = default;
};

struct Item {
  std::string name;
  ItemType type = ItemType::X;
  std::uint8_t count = 1;
  // In the type's own unit: halfwords, bytes or nibbles.
  std::uint8_t length = 1;
  Access access;

  [[nodiscard]] std::size_t subItemNibbles() const;
  [[nodiscard]] std::size_t bytes() const { return count * subItemNibbles() / 2; }
  // Of one sub-item. Widths that no number has are binary.
  [[nodiscard]] Encoding encoding() const;
  // Of all sub-items as one value: text or binary, unless the item is simple.
  [[nodiscard]] Encoding wholeEncoding() const;
  // "1X40"
  [[nodiscard]] std::string typeText() const;
  friend bool operator==(const Item&, const Item&) = default;
};

struct Path {
  FieldNumber searchField{};
  std::optional<FieldNumber> sortField;
  SetNumber master{};
  // Which of the master's chain heads serves this path.
  PathNumber head{};
  friend bool operator==(const Path&, const Path&) = default;
};

struct Set {
  std::string name;
  SetKind kind = SetKind::Detail;
  std::vector<ItemNumber> fields;
  std::uint32_t capacity = 1;
  std::uint8_t blockingFactor = 1;
  Access access;
  // Masters only.
  FieldNumber keyField{};
  std::uint8_t chainHeads = 0;
  // Details only.
  std::vector<Path> paths;
  std::optional<PathNumber> primaryPath;

  [[nodiscard]] bool isMaster() const { return kind != SetKind::Detail; }
  friend bool operator==(const Set&, const Set&) = default;
};

struct FieldExtent {
  std::size_t offset = 0;
  std::size_t size = 0;
  [[nodiscard]] Bytes in(Bytes entry) const { return entry.subspan(offset, size); }
};

using Passwords = std::map<UserClass, Secret>;

struct Model {
  std::string name;
  // The digit in C2 to C6.
  std::uint8_t rootVersion = 2;
  std::uint16_t languageId = 0;
  std::string language = "NATIVE-3000";
  // False when the root came without its labels, which hold the passwords, class lists and language.
  bool hasSecurity = true;
  Passwords passwords;
  std::vector<Item> items;
  std::vector<Set> sets;

  [[nodiscard]] const Item& item(ItemNumber number) const { return items.at(indexOf(number)); }
  [[nodiscard]] const Item& item(const Set& set, FieldNumber field) const {
    return item(set.fields.at(indexOf(field)));
  }
  [[nodiscard]] const Set& set(SetNumber number) const { return sets.at(indexOf(number)); }
  [[nodiscard]] std::vector<SetNumber> setNumbers() const;
  [[nodiscard]] std::size_t entryBytes(const Set& set) const;
  [[nodiscard]] FieldExtent extent(const Set& set, FieldNumber field) const;
  // By name in any letter case, or by number. Throws a usage error that lists the sets.
  [[nodiscard]] SetNumber findSet(std::string_view nameOrNumber) const;
  friend bool operator==(const Model&, const Model&) = default;
};

// Gives each path its chain head, and each master its count of them, in schema order.
void assignChainHeads(Model& model);

// The model with only what decides the layout of entries and chains: no name, security or capacities.
Model structureOf(const Model& model);

// An item's value for a message, in hex where it has no exact one.
std::string describeValue(const Item& item, Bytes stored);

// A set's name or number, several between commas, or @, @A, @M or @D. In schema order. Throws a usage error.
std::vector<SetNumber> selectSets(const Model& model, std::string_view selection);

}  // namespace tf
