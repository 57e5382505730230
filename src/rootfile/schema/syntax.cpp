#include "rootfile/schema/syntax.h"

#include <algorithm>
#include <set>

#include "core/base/database_name.h"
#include "core/base/text.h"
#include "core/values/charset.h"
#include "rootfile/model/model_check.h"

namespace tf::schema {
namespace {

constexpr FindingKind kTextAfterEnd{"schema-text-after-end", Severity::Warning};
// A word may hold more than a name may, so that a name with a wrong character is reported whole.
constexpr std::string_view kPunctuation = ",;:().!";

bool isNameCharacter(char c) {
  return isLetterOrDigit(c) || std::string_view("+-*/?'#%&@").find(c) != std::string_view::npos;
}

Word readName(Scanner& in, std::string_view what) {
  Word word = in.nextWord();
  const std::string& text = word.value;
  if (text.empty() || !isLetter(text.front())) throw in.expected(fmt::format("{}, which begins with a letter", what));
  if (!std::all_of(text.begin(), text.end(), isNameCharacter)) {
    throw SyntaxError{word.where, fmt::format("the name {} may hold only letters, digits and + - * / ? ' # % & @",
                                              scanning::shortened(text))};
  }
  if (text.size() > kMaxNameLength) {
    throw SyntaxError{word.where, fmt::format("the name {} has {} characters, and the limit is {}",
                                              scanning::shortened(text), text.size(), kMaxNameLength)};
  }
  in.skip();
  return word;
}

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
  FieldSyntax field{readName(in, "an item's name")};
  if (!in.accept('(')) return field;
  if (in.atDigit()) {
    field.pathCount = in.number("a path count", 0, kMaxMasterPaths);
    in.expect(')', "the path count");
    return field;
  }
  field.isPrimary = in.accept('!');
  field.master = readName(in, "a path count or a master's name");
  if (in.accept('(')) {
    field.sortItem = readName(in, "a sort item's name");
    in.expect(')', "the sort item");
  }
  in.expect(')', "the path");
  return field;
}

// Eloquence's I2 can have two bytes, so reading its schemas as DBSCHEMA's would misplace fields.
SyntaxError eloquenceOnly(Position where, std::string_view what) {
  return {where, fmt::format("{} belongs to Eloquence's dialect, which can count an item's length in other units; "
                             "rewrite the schema for DBSCHEMA, where L is E4, S is E2 and D is I2",
                             what)};
}

// Adds the item as soon as it has a name.
void readItem(Scanner& in, std::vector<ItemSyntax>& items) {
  const Word name = readName(in, "an item's name");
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

// This and the next two begin after their heading, and read through the semicolon.
void readSetName(Scanner& in, SetSyntax& set) {
  set.name = readName(in, "a set's name");
  in.expect(',', fmt::format("the set name {}", set.name.value));
  set.kind = readSetKind(in);
  if (in.accept('/')) {
    if (set.kind == SetKind::Detail) throw SyntaxError{in.position(), "only a master can be INDEXED"};
    if (!in.acceptWord("INDEXED")) throw in.expected("INDEXED");
    set.isIndexed = true;
  }
  set.access = readClassLists(in);
  if (in.accept(',')) {
    const Word device = in.atDigit() ? Word{} : readName(in, "a device class");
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

class SchemaParser {
 public:
  SchemaParser(const Lines& statements, Diagnostics& diagnostics)
      : in_(statements, kPunctuation), diagnostics_(diagnostics) {}

  SchemaSyntax run() {
    if (!findBeginning()) return {};
    attempt([&] { readHeader(); });
    if (Scanner(in_).acceptWord("DEFAULT")) attempt([&] { throw eloquenceOnly(in_.position(), "DEFAULT LANGUAGE"); });
    if (in_.acceptHeading("PASSWORDS")) {
      while (!atHeading()) attempt([&] { readPassword(); });
    }
    openPart("ITEMS");
    while (!atHeading()) attempt([&] { readItem(in_, schema_.items); });
    if (const Position where = in_.position(); in_.acceptHeading("IITEMS")) {
      record(eloquenceOnly(where, "IITEMS:"));
      while (!atClose() && !Scanner(in_).acceptHeading("SETS")) in_.skip();
    }
    openPart("SETS");
    while (!atClose()) readSet();
    readClose();
    return std::move(schema_);
  }

 private:
  // After an error, goes on behind the statement's semicolon or at the next heading.
  template <class Read>
  bool attempt(const Read& read) {
    try {
      read();
      return true;
    } catch (const SyntaxError& error) {
      diagnostics_.error(error.where, error.cause);
      // A semicolon left off the end of a line should not cost the next statement.
      if (error.cause.starts_with("expected ';'") && in_.startsLine()) return false;
      while (!atHeading() && !in_.accept(';')) in_.skip();
      return false;
    }
  }

  void record(const SyntaxError& error) { diagnostics_.error(error.where, error.cause); }

  [[nodiscard]] bool atClose() const {
    Scanner ahead = in_;
    return in_.atEnd() || diagnostics_.isFull() || (ahead.acceptWord("END") && (ahead.at('.') || ahead.atEnd()));
  }

  [[nodiscard]] bool atHeading() const {
    constexpr std::array kHeadings = {"PASSWORDS", "ITEMS", "IITEMS",   "SETS", "NAME", "N",
                                      "ENTRY",     "E",     "CAPACITY", "CAP",  "C"};
    return atClose() || std::any_of(kHeadings.begin(), kHeadings.end(),
                                    [this](const char* heading) { return Scanner(in_).acceptHeading(heading); });
  }

  [[nodiscard]] bool atSetName() const { return Scanner(in_).acceptHeading("NAME") || Scanner(in_).acceptHeading("N"); }

  bool findBeginning() {
    if (in_.acceptWord("BEGIN")) return true;
    record(in_.expected("BEGIN DATA BASE (any text before it belongs in a << comment >>)"));
    for (; !in_.atEnd(); in_.skip()) {
      if (in_.acceptWord("BEGIN")) return true;
    }
    return false;
  }

  void readHeader() {
    if (!in_.acceptWord("DATABASE") && !(in_.acceptWord("DATA") && in_.acceptWord("BASE"))) {
      throw in_.expected("DATA BASE after BEGIN");
    }
    schema_.name = readName(in_, "the database's name");
    if (in_.accept(',')) {
      if (!in_.acceptHeading("LANGUAGE")) throw in_.expected("LANGUAGE:");
      const Position where = in_.position();
      schema_.language = in_.atDigit() ? Word{std::to_string(in_.number("a language", 0, UINT16_MAX).value), where}
                                       : readName(in_, "a language");
    }
    in_.expect(';', "the database's name");
  }

  // No message here may quote the text, any of which could be a password.
  void readPassword() {
    const Position where = in_.position();
    UserClass user{};
    try {
      user = static_cast<UserClass>(in_.number("", 1, kUserClasses - 1).value);
    } catch (const SyntaxError&) {
      throw SyntaxError{where, "expected a user class from 1 to 63 and its password, or ITEMS:"};
    }
    Word password = in_.textUpTo(';');
    std::erase_if(password.value, [](char c) { return c == ' ' || c == '\t'; });
    if (!in_.accept(';'))
      throw SyntaxError{password.where, fmt::format("expected ';' after the password of class {}", user)};
    if (!classes_.insert(user).second) diagnostics_.error(where, fmt::format("class {} is defined twice", user));
    checkPassword(user, password);
    if (!password.value.empty()) schema_.passwords[user] = {Secret(password.value), password.where};
  }

  void checkPassword(UserClass user, const Word& password) {
    const auto about = [user](std::string_view fault) {
      return fmt::format("the password of class {} {}", user, fault);
    };
    if (countCharacters(password.value) > kMaxPasswordLength) {
      diagnostics_.error(password.where, about("is longer than 8 characters"));
    } else if (!Charset::roman8().fromUtf8(password.value)) {
      diagnostics_.error(password.where, about("has a character that Roman-8 lacks"));
    } else if (password.value.find('/') != std::string::npos) {
      diagnostics_.brokenRule(password.where, about("may not hold a /"));
    }
  }

  void openPart(std::string_view heading) {
    if (in_.acceptHeading(heading)) return;
    record(in_.expected(fmt::format("{}:", heading)));
    for (Scanner ahead = in_; !ahead.atEnd(); ahead.skip()) {
      if (!ahead.acceptHeading(heading)) continue;
      in_ = ahead;
      return;
    }
  }

  void readSet() {
    SetSyntax set;
    const auto clause = [&](const std::vector<const char*>& spellings, void (*read)(Scanner&, SetSyntax&)) {
      return attempt([&] {
        if (std::ranges::none_of(spellings, [&](const char* heading) { return in_.acceptHeading(heading); }))
          throw in_.expected(fmt::format("{}:", spellings.front()));
        read(in_, set);
      });
    };
    const Position start = in_.position();
    const bool named = clause({"NAME", "N"}, readSetName);
    const bool filled = clause({"ENTRY", "E"}, readEntry);
    set.isWhole = clause({"CAPACITY", "CAP", "C"}, readCapacity) && named && filled;
    if (!set.isWhole) {
      if (in_.position() == start) in_.skip();
      while (!atClose() && !atSetName()) in_.skip();
    }
    if (!set.name.value.empty()) schema_.sets.push_back(std::move(set));
  }

  void readClose() {
    if (!in_.acceptHeading("END", '.')) {
      record(in_.atEnd() ? in_.expected("END.") : SyntaxError{in_.position(), "expected a full stop after END"});
    } else if (!in_.atEnd()) {
      diagnostics_.remark(kTextAfterEnd, in_.position(), "the text after END. is ignored");
    }
  }

  Scanner in_;
  Diagnostics& diagnostics_;
  SchemaSyntax schema_;
  std::set<UserClass> classes_;
};

}  // namespace

SchemaSyntax parseSyntax(const Lines& statements, Diagnostics& diagnostics) {
  return SchemaParser(statements, diagnostics).run();
}

}  // namespace tf::schema
