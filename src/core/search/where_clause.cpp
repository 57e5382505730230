#include "core/search/where_clause.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/base/text.h"
#include "core/values/charset.h"

namespace tf::search {
namespace {

constexpr int kMaxNesting = 32;

// A link's place column may be read by whoever may read the column that it links by.
bool isVisible(const Scope& scope, ColumnIndex index) {
  for (const Link& link : scope.table.links) {
    if (link.placeColumn == index) index = link.column;
  }
  const Column& column = scope.table.columns[index];
  return column.showsField() ? scope.fields.at(indexOf(column.stored.field)).readable
                             : column.role == ColumnRole::Sequence;
}

// A hidden column is refused in the same words as an unknown one.
ColumnIndex columnNamed(const Scope& scope, const Token& name) {
  std::vector<ColumnIndex> ofField;
  for (ColumnIndex index = 0; index < scope.table.columns.size(); ++index) {
    const Column& column = scope.table.columns[index];
    if (!isVisible(scope, index)) continue;
    if (sameIgnoringCase(column.name, name.text)) return index;
    if (column.role == ColumnRole::Data &&
        sameIgnoringCase(scope.fields.at(indexOf(column.stored.field)).name, name.text)) {
      ofField.push_back(index);
    }
  }
  if (ofField.size() == 1) return ofField[0];
  if (ofField.empty()) {
    throw BadCondition(name.place,
                       fmt::format("{} has no column or item {} that this class may read", scope.name, name.text));
  }
  throw BadCondition(name.place, fmt::format("{} has several columns; name one, such as {}", name.text,
                                             scope.table.columns[ofField[0]].name));
}

Test groupOf(Test::Kind kind) {
  Test group;
  group.kind = kind;
  return group;
}

const Charset& charsetOf(const Column& column) { return Charset::named(column.stored.encoding.conversion.charset); }

bool looksLikeDate(std::string_view text) {
  constexpr std::string_view kShape = "9999-99-99 99:99:99.999999";
  if (text.size() < kShape.find(' ') || text.size() > kShape.size() || !isDigit(text.back())) return false;
  return std::equal(text.begin(), text.end(), kShape.begin(), [](char c, char wanted) {
    return wanted == '9' ? isDigit(c) : c == wanted || (wanted == ' ' && c == 'T');
  });
}

Operand realLiteral(const Column& column, std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? operandOf(column, Cell::ofReal(value)) : Operand();
}

Operand hexLiteral(std::string_view text) {
  if (text.size() % 2 != 0 || text.find_first_not_of("0123456789ABCDEFabcdef") != std::string_view::npos) return {};
  return std::string(asText(fromHex(text)));
}

// Columns hold no trailing blanks, and a COBOL program's values have them.
std::string_view unpadded(const Token& token) {
  return std::string_view(token.text).substr(0, token.text.find_last_not_of(' ') + 1);
}

Operand literalFor(const Column& column, const Token& literal) {
  const bool quoted = literal.kind == Token::Kind::String;
  const std::string_view text = unpadded(literal);
  const auto required = [&](Operand operand, std::string_view wanted) {
    if (isNull(operand)) throw BadCondition(literal.place, fmt::format("{} takes {}", column.name, wanted));
    return operand;
  };
  switch (column.stored.encoding.conversion.isReal ? SqlKind::Decimal : column.type.kind) {
    case SqlKind::Text: return required(quoted ? charsetOf(column).toUtf8(asBytes(text)) : Operand(), "text in quotes");
    case SqlKind::Binary: return required(quoted ? hexLiteral(text) : Operand(), "pairs of hex digits in quotes");
    case SqlKind::Date:
    case SqlKind::Timestamp:
      return required(looksLikeDate(text) ? operandOf(column, Cell::ofText(text)) : Operand(),
                      "a date as 'YYYY-MM-DD', and any time as HH:MM:SS");
    case SqlKind::Single:
    case SqlKind::Double: return required(realLiteral(column, trimmed(text)), "a number");
    default: return required(operandOf(column, Cell::ofText(trimmed(text))), "a number");
  }
}

// `escape` may be null.
LikePattern patternFor(const Column& column, const Token& pattern, const Token* escape) {
  using Kind = LikePattern::Part::Kind;
  if (column.type.kind != SqlKind::Text) {
    throw BadCondition(pattern.place, fmt::format("LIKE needs text, and {} is not", column.name));
  }
  if (escape != nullptr && escape->text.size() != 1) throw BadCondition(escape->place, "ESCAPE takes one character");
  const Charset& charset = charsetOf(column);
  const std::string_view text = unpadded(pattern);
  LikePattern like;
  for (std::size_t at = 0; at < text.size(); ++at) {
    Kind kind = Kind::Character;
    if (escape != nullptr && text[at] == escape->text[0]) {
      if (++at == text.size()) throw BadCondition(pattern.place, "the pattern ends with its escape character");
    } else if (text[at] == '%' || text[at] == '_') {
      kind = text[at] == '%' ? Kind::AnyRun : Kind::AnyCharacter;
    }
    like.parts.push_back({kind, charset.toUtf8(asBytes(text.substr(at, 1)))});
  }
  return like;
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
  [[nodiscard]] BadCondition expected(std::string_view what) const {
    return {tokens_[at_].place, fmt::format("expected {}", what)};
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
      throw BadCondition(tokens_[at_].place, fmt::format("parentheses may nest {} deep", kMaxNesting));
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
      like.pattern = patternFor(scope_.table.columns[column], pattern, take("ESCAPE") ? &quotedText() : nullptr);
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
    test.value = literalFor(scope_.table.columns[column], literal);
    return test;
  }

  std::vector<Token> tokens_;
  std::size_t at_ = 0;
  const Scope& scope_;
  Search search_;
};

}  // namespace

Search parseWhereClause(std::string_view text, const Scope& scope) { return ConditionParser(text, scope).parse(); }

}  // namespace tf::search
