#include "image/emulator/store/sql_condition_syntax.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"

namespace tf::where {
namespace {

constexpr int kMaxNesting = 32;

// A place on a chain is as visible as its search item.
bool isVisible(const Scope& scope, ColumnIndex index) {
  for (const Link& link : scope.table.links) {
    if (link.placeColumn == index) index = link.column;
  }
  const Column& column = scope.table.columns[index];
  return column.showsField() ? scope.readable.at(indexOf(column.stored.field)) : column.role == ColumnRole::Sequence;
}

// A hidden column is refused in the same words as an unknown one.
ColumnIndex columnNamed(const Scope& scope, const Token& name) {
  std::vector<ColumnIndex> ofItem;
  for (ColumnIndex index = 0; index < scope.table.columns.size(); ++index) {
    const Column& column = scope.table.columns[index];
    if (!isVisible(scope, index)) continue;
    if (sameIgnoringCase(column.name, name.text)) return index;
    if (column.role == ColumnRole::Data &&
        sameIgnoringCase(scope.model.item(scope.set, FieldNumber{raw(column.stored.field)}).name, name.text)) {
      ofItem.push_back(index);
    }
  }
  if (ofItem.size() == 1) return ofItem[0];
  if (ofItem.empty()) {
    throw badCondition(name.place,
                       fmt::format("{} has no column or item {} that this class may read", scope.set.name, name.text));
  }
  throw badCondition(name.place, fmt::format("{} has several columns; name one, such as {}", name.text,
                                             scope.table.columns[ofItem[0]].name));
}

Test groupOf(Test::Kind kind) {
  Test group;
  group.kind = kind;
  return group;
}

void negate(Test& test) {
  if (test.kind == Test::Kind::All || test.kind == Test::Kind::Any) {
    test.kind = test.kind == Test::Kind::All ? Test::Kind::Any : Test::Kind::All;
    for (Test& part : test.parts) negate(part);
    return;
  }
  // Opposite relations are neighbours.
  test.relation = static_cast<Relation>(raw(test.relation) ^ 1U);
  test.negated = !test.negated;
}

class ConditionParser {
 public:
  ConditionParser(std::string_view text, const Scope& scope) : tokens_(tokensOf(text)), scope_(scope) {}

  Search parse() {
    take("WHERE");
    if (!isAt("ORDER") || !isAt("BY", 1)) search_.test = anyOf(0);
    if (take("ORDER")) {
      expect("BY");
      do {
        SortKey& key = search_.order.emplace_back(SortKey{column(), false});
        key.descending = !take("ASC") && take("DESC");
      } while (take(","));
    }
    if (tokens_[at_].kind != Token::Kind::End)
      throw expected(search_.order.empty() ? "AND, OR, ORDER BY or the end" : "a comma or the end");
    return std::move(search_);
  }

 private:
  [[nodiscard]] bool isAt(std::string_view word, std::size_t ahead = 0) const {
    const Token& token = tokens_[at_ + ahead];
    return (token.kind == Token::Kind::Word || token.kind == Token::Kind::Symbol) && sameIgnoringCase(token.text, word);
  }
  bool take(std::string_view word) {
    const bool found = isAt(word);
    if (found) ++at_;
    return found;
  }
  void expect(std::string_view word) {
    if (!take(word)) throw expected(word);
  }
  [[nodiscard]] Refusal expected(std::string_view what) const {
    return badCondition(tokens_[at_].place, fmt::format("expected {}", what));
  }
  const Token& next(Token::Kind kind, Token::Kind orKind, std::string_view what) {
    if (tokens_[at_].kind != kind && tokens_[at_].kind != orKind) throw expected(what);
    return tokens_[at_++];
  }
  const Token& quotedText() { return next(Token::Kind::String, Token::Kind::String, "text in quotes"); }

  ColumnIndex column() {
    const Token& name = next(Token::Kind::Word, Token::Kind::QuotedName, "a column or item name");
    return search_.columns.emplace_back(columnNamed(scope_, name));
  }

  Test anyOf(int nesting) {
    Test any = groupOf(Test::Kind::Any);
    do {
      Test& all = any.parts.emplace_back(groupOf(Test::Kind::All));
      do {
        all.parts.push_back(factor(nesting));
      } while (take("AND"));
    } while (take("OR"));
    return any;
  }

  Test factor(int nesting) {
    bool negated = false;
    while (take("NOT")) negated = !negated;
    if (isAt("(") && nesting == kMaxNesting) {
      throw badCondition(tokens_[at_].place, fmt::format("parentheses may nest {} deep", kMaxNesting));
    }
    const bool nested = take("(");
    Test test = nested ? anyOf(nesting + 1) : predicate(column());
    if (nested) expect(")");
    if (negated) negate(test);
    return test;
  }

  Test predicate(ColumnIndex column) {
    if (take("!=")) return comparison(column, Relation::Unequal);
    for (std::size_t index = 0; index < kRelationSymbols.words.size(); ++index) {
      if (take(kRelationSymbols.words.at(index))) return comparison(column, static_cast<Relation>(index));
    }
    const bool asksForNull = take("IS");
    const bool negated = take("NOT");
    Test test = asksForNull ? nullTest(column) : membership(column);
    if (negated) negate(test);
    return test;
  }

  Test nullTest(ColumnIndex column) {
    expect("NULL");
    Test test = groupOf(Test::Kind::IsNull);
    test.column = column;
    return test;
  }

  Test membership(ColumnIndex column) {
    if (take("LIKE")) {
      Test like = groupOf(Test::Kind::Like);
      like.column = column;
      const Token& pattern = quotedText();
      like.pattern = LikePattern(scope_.table.columns[column], pattern, take("ESCAPE") ? &quotedText() : nullptr);
      return like;
    }
    if (take("BETWEEN")) {
      Test between = groupOf(Test::Kind::All);
      between.parts.push_back(comparison(column, Relation::AtLeast));
      expect("AND");
      between.parts.push_back(comparison(column, Relation::AtMost));
      return between;
    }
    if (!take("IN")) throw expected("=, <>, <, <=, >, >=, LIKE, BETWEEN, IN or IS");
    expect("(");
    Test among = groupOf(Test::Kind::Any);
    do {
      among.parts.push_back(comparison(column, Relation::Equal));
    } while (take(","));
    expect(")");
    return among;
  }

  Test comparison(ColumnIndex column, Relation relation) {
    Test test = groupOf(Test::Kind::Compare);
    test.column = column;
    test.relation = relation;
    const Token& literal = next(Token::Kind::Number, Token::Kind::String, "a number, or text in quotes");
    test.value = operandOf(scope_.table.columns[column], literal);
    return test;
  }

  std::vector<Token> tokens_;
  std::size_t at_ = 0;
  const Scope& scope_;
  Search search_;
};

}  // namespace

Search parseSearch(std::string_view text, const Scope& scope) { return ConditionParser(text, scope).parse(); }

}  // namespace tf::where
