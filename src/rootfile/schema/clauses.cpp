#include "rootfile/schema/clauses.h"

#include "core/base/database_name.h"
#include "rootfile/model/model_check.h"

namespace tf::schema {
namespace {

ClassList readClassList(Scanner& in) {
  ClassList list = ClassList::Nobody;
  if (!in.atDigit()) return list;
  do {
    list = with(list, static_cast<UserClass>(in.number("a user class", 0, kUserClasses - 1).value));
  } while (in.accept(','));
  return list;
}

Access readClassLists(Scanner& in) {
  Access access;
  if (!in.accept('(')) return access;
  access.read = readClassList(in);
  in.expect('/', "the read classes");
  access.write = readClassList(in);
  in.expect(')', "the write classes");
  return access;
}

std::uint8_t readSizeOrOne(Scanner& in, std::string_view what) {
  return in.atDigit() ? static_cast<std::uint8_t>(in.number(what, 1, UINT8_MAX).value) : 1;
}

SetKind readSetKind(Scanner& in) {
  const Scanner before = in;
  const std::string word = in.letters().value;
  if (word == "MANUAL" || word == "M") return SetKind::Manual;
  if (word == "AUTOMATIC" || word == "A") return SetKind::Automatic;
  if (word == "DETAIL" || word == "D") return SetKind::Detail;
  throw before.expected("MANUAL, AUTOMATIC or DETAIL");
}

FieldSyntax readField(Scanner& in) {
  FieldSyntax field{in.name("an item's name")};
  if (!in.accept('(')) return field;
  if (in.atDigit()) {
    field.pathCount = in.number("a path count", 0, kMaxMasterPaths);
    in.expect(')', "the path count");
    return field;
  }
  field.isPrimary = in.accept('!');
  field.master = in.name("a path count or a master's name");
  if (in.accept('(')) {
    field.sortItem = in.name("a sort item's name");
    in.expect(')', "the sort item");
  }
  in.expect(')', "the path");
  return field;
}

}  // namespace

SyntaxError eloquenceOnly(Position where, std::string_view what) {
  return {where, fmt::format("{} belongs to Eloquence's dialect, which can count an item's length in other units; "
                             "rewrite the schema for DBSCHEMA, where L is E4, S is E2 and D is I2",
                             what)};
}

void readItem(Scanner& in, std::vector<ItemSyntax>& items) {
  const Word name = in.name("an item's name");
  ItemSyntax& syntax = items.emplace_back(ItemSyntax{{name.value}, name.where});
  Item& item = syntax.item;
  in.expect(',', fmt::format("the item name {}", item.name));
  syntax.typeWhere = in.position();
  item.count = readSizeOrOne(in, "a sub-item count");
  const Scanner atType = in;
  const Word letters = in.letters();
  if (letters.value == "L" || letters.value == "S" || letters.value == "D")
    throw eloquenceOnly(letters.where, "the type " + letters.value);
  const std::optional<ItemType> type = kItemTypeNames.find(letters.value);
  if (!type) throw atType.expected("a type (E, I, J, K, P, R, U, X or Z)");
  item.type = *type;
  item.length = readSizeOrOne(in, "a sub-item length");
  item.access = readClassLists(in);
  in.expect(';', fmt::format("the item {}", item.name));
  syntax.isWhole = true;
}

void readSetName(Scanner& in, SetSyntax& set) {
  set.name = in.name("a set's name");
  in.expect(',', fmt::format("the set name {}", set.name.value));
  set.kind = readSetKind(in);
  if (in.accept('/')) {
    if (set.kind == SetKind::Detail) throw SyntaxError{in.position(), "only a master can be INDEXED"};
    if (!in.acceptWord("INDEXED")) throw in.expected("INDEXED");
    set.isIndexed = true;
  }
  set.access = readClassLists(in);
  if (in.accept(',')) {
    const Word device = in.atDigit() ? Word{} : in.name("a device class");
    if (device.value.empty()) {
      in.number("a logical device", 0, INT16_MAX);
    } else if (!isMpeNamePart(device.value)) {
      throw SyntaxError{device.where, "a device class is 1 to 8 letters and digits"};
    }
  }
  in.expect(';', "the set's type");
}

void readEntry(Scanner& in, SetSyntax& set) {
  do {
    if (set.fields.size() == kMaxItems)
      throw SyntaxError{in.position(), "this entry has more fields than there can be items"};
    set.fields.push_back(readField(in));
  } while (in.accept(','));
  in.expect(';', fmt::format("{}, or ',' and another item", set.fields.back().item.value));
}

void readCapacity(Scanner& in, SetSyntax& set) {
  CapacitySyntax& capacity = set.capacity;
  capacity.maximum = in.number("a capacity", 1, kMaxCapacity);
  if (in.accept('(')) {
    capacity.blockingFactor = in.number("a blocking factor", 1, UINT8_MAX);
    in.expect(')', "the blocking factor");
  }
  if (in.accept(',')) {
    capacity.initial = in.number("an initial capacity", 0, capacity.maximum.value);
    if (in.accept(',')) {
      const Number increment = in.number("an increment", 0, kMaxCapacity);
      if (in.accept('%') && increment.value > INT16_MAX) {
        throw SyntaxError{increment.where, fmt::format("an increment may be at most {}%", INT16_MAX)};
      }
    }
  }
  in.expect(';', "the capacity");
}

}  // namespace tf::schema
