#include "rootfile/schema/syntax.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/values/charset.h"
#include "rootfile/model/model_check.h"
#include "rootfile/schema/clauses.h"

namespace tf::schema {
namespace {

constexpr FindingKind kTextAfterEnd{"schema-text-after-end", Severity::Warning};

class SchemaParser {
 public:
  SchemaParser(const Lines& statements, Diagnostics& diagnostics) : in_(statements), diagnostics_(diagnostics) {}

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
    schema_.name = in_.name("the database's name");
    if (in_.accept(',')) {
      if (!in_.acceptHeading("LANGUAGE")) throw in_.expected("LANGUAGE:");
      const Position where = in_.position();
      schema_.language = in_.atDigit() ? Word{std::to_string(in_.number("a language", 0, UINT16_MAX).value), where}
                                       : in_.name("a language");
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
    Word password = in_.restOfClause();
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
