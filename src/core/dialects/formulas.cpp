// A row's columns as the bytes of its record, and those bytes as another column's value.
#include "core/dialects/formulas.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/formula_codecs.h"
#include "core/plan/catalog_tables.h"
#include "core/values/charset.h"
#include "core/values/codec.h"

namespace tf {
namespace formula {
namespace {

// Nibbles of a record.
struct Extent {
  std::size_t first = 0;
  std::size_t end = 0;

  [[nodiscard]] std::size_t size() const { return end - first; }
  [[nodiscard]] bool overlaps(const Extent& other) const { return first < other.end && other.first < end; }
  friend bool operator==(const Extent&, const Extent&) = default;
};

Extent extentOf(const StoredForm& form) { return {form.firstNibble, form.firstNibble + form.encoding.nibbles}; }
Extent extentOf(const Condition& test) { return {2 * test.offset, 2 * test.offset + test.encoding.nibbles}; }

// In the record's order.
std::vector<ColumnIndex> dataColumnsIn(const Table& table, const Extent& extent) {
  std::vector<ColumnIndex> columns = table.columnsWith(ColumnRole::Data);
  std::erase_if(columns, [&](ColumnIndex i) { return !extentOf(table.columns[i].stored).overlaps(extent); });
  std::ranges::stable_sort(columns, {}, [&](ColumnIndex i) { return table.columns[i].stored.firstNibble; });
  return columns;
}

bool storesReal(const Encoding& encoding) {
  return encoding.storage == Storage::IeeeReal || encoding.storage == Storage::HpReal;
}

// Text is the most deeply nested formula. Where there are steps anyway, it takes one of its own, for the sake of
// SQLite's parser. Alone it takes none, since a step costs PostgreSQL more than all the rest.
enum class Nesting : std::uint8_t { Alone, InSteps };

// The expressions for one row of one table.
class RowFormulas {
 public:
  // `keptTable` is empty if kept bytes are ignored.
  RowFormulas(const Dialect& dialect, const SqlFunctions& sql, const Table& table, std::string_view row,
              std::string keptTable = "")
      : dialect_(dialect), sql_(sql), table_(table), row_(row), keptTable_(std::move(keptTable)) {}

  [[nodiscard]] Sql stored(FieldId field) const {
    Extent extent{SIZE_MAX, 0};
    for (const ColumnIndex i : table_.columnsOf(field)) {
      const Extent own = extentOf(table_.columns[i].stored);
      extent = {std::min(extent.first, own.first), std::max(extent.end, own.end)};
    }
    Formula f(sql_);
    std::vector<Sql> parts;
    for (const ColumnIndex i : dataColumnsIn(table_, extent)) {
      if (table_.columns[i].stored.condition) return f.finished(hexOf(f, extent));
      parts.push_back(closedHexOf(table_.columns[i]));
    }
    return f.concatenated(parts);
  }

  // Wherever conditions share out a field's bytes, exactly one of them holds, and its columns and those with no
  // condition have every byte once.
  Sql hexOf(Formula& f, const Extent& extent) const {
    const std::vector<ColumnIndex> columns = dataColumnsIn(table_, extent);
    std::vector<Sql> parts;
    std::vector<Condition> variants;
    for (const ColumnIndex i : columns) {
      // A query can have only so many names, so each of many columns has a subquery of its own.
      constexpr std::size_t kMostInOneQuery = 100;
      const Column& column = table_.columns[i];
      const Extent own = extentOf(column.stored);
      const Extent shared{std::max(own.first, extent.first), std::min(own.end, extent.end)};
      const Sql hex = columns.size() > kMostInOneQuery ? closedHexOf(column) : hexOfColumn(f, column, Nesting::InSteps);
      parts.push_back(shared == own ? hex : sql_.slice(f.named(hex), shared.first - own.first + 1, shared.size()));
      const std::optional<Condition>& condition = column.stored.condition;
      if (condition && std::ranges::count(variants, *condition) == 0) variants.push_back(*condition);
    }
    if (variants.size() <= 1) return f.concatenated(parts);
    Sql arms;
    for (const Condition& variant : variants) {
      std::vector<Sql> its;
      for (std::size_t i = 0; i < columns.size(); ++i) {
        if (table_.columns[columns[i]].stored.condition.value_or(variant) != variant) continue;
        parts[i] = f.named(parts[i]);
        its.push_back(parts[i]);
      }
      arms += &variant == &variants.back() ? " ELSE " : fmt::format(" WHEN {} THEN ", holds(f, variant));
      arms += f.concatenated(its);
    }
    return fmt::format("CASE{} END", arms);
  }

  [[nodiscard]] Sql derived(const Column& column) const {
    Sql arms;
    if (const std::optional<Condition>& condition = column.stored.condition) {
      Formula test(sql_);
      arms = fmt::format(" WHEN {} = 0 THEN NULL", test.finished(choice(holds(test, *condition), "1", "0")));
    }
    arms += asciiShortcutTo(column.stored);
    Formula f(sql_);
    const Sql value = f.finished(valueOf(f, column));
    return arms.empty() ? value : fmt::format("CASE{}\n      ELSE {} END", arms, value);
  }

 private:
  [[nodiscard]] Sql cellOf(const Column& column) const { return fmt::format("{}.{}", row_, column.name); }

  [[nodiscard]] Sql closedHexOf(const Column& column) const {
    Formula f(sql_);
    return f.finished(hexOfColumn(f, column, Nesting::Alone));
  }

  Sql hexOfColumn(Formula& f, const Column& column, Nesting nesting) const {
    const StoredForm& form = column.stored;
    const auto literal = [&](const ByteBuffer& bytes) {
      return repeated(toHex(bytes).substr(form.encoding.nibbles % 2));
    };
    const Sql empty = literal(emptyBytesOf(form.encoding));
    const Sql hex = hexOfValue(f, column, nesting);
    std::vector<Sql> candidates;
    if (!keptTable_.empty() && !isAlwaysExact(form.encoding)) candidates.push_back(keptHexOf(column));
    const Sql behindNull = form.nullBytes.empty() ? empty : literal(form.nullBytes);
    if (column.nullable) candidates.push_back(onlyIf(cellOf(column) + " IS NULL", behindNull));
    append(candidates, {hex, empty});
    return fmt::format("coalesce({})", join(candidates, ", "));
  }

  [[nodiscard]] Sql keptHexOf(const Column& column) const {
    const Encoding& encoding = column.stored.encoding;
    const Sql hex = sql_.hexOfBinary("kept$.STORED_BYTES");
    return fmt::format(
        "(SELECT {} FROM {} kept$\n      WHERE kept$.TABLE_NAME = {} AND kept$.SEQ_NO = {} AND kept$.COLUMN_NAME = {}"
        " AND length(kept$.STORED_BYTES) = {})",
        encoding.nibbles % 2 == 0 ? hex : sql_.from(hex, 2), keptTable_, dialect_.quoted(table_.name),
        cellOf(table_.columns[table_.sequenceColumn()]), dialect_.quoted(column.name), encoding.bytes());
  }

  Sql hexOfValue(Formula& f, const Column& column, Nesting nesting) const {
    const Encoding& encoding = column.stored.encoding;
    const Style style = column.stored.style;
    const Sql cell = cellOf(column);
    if (encoding.conversion.isDate()) return hexOfDate(f, cell, encoding, style);
    if (encoding.storage == Storage::Text) {
      const Sql hex = unpaddedHexOfText(f, cell, encoding, style);
      return paddedAsText(f, nesting == Nesting::InSteps ? f.named(hex) : hex, encoding, style);
    }
    if (storesReal(encoding)) return hexOfReal(f, cell, encoding);
    if (encoding.storage != Storage::Binary) return hexOfWhole(f, wholeOfColumn(f, cell, column.type), encoding, style);
    const Sql hex = f.paddedRight(sql_.hexOfBinary(cell), 2 * encoding.bytes(), "00");
    return encoding.nibbles % 2 == 0 ? hex : sql_.from(hex, 2);
  }

  // The column that has all of the extent in every row, if one has, and if no kept bytes can take its place. Reading
  // its value directly is much cheaper than going through hex.
  [[nodiscard]] const Column* soleSourceOf(const Extent& extent) const {
    const std::vector<ColumnIndex> columns = dataColumnsIn(table_, extent);
    if (columns.size() != 1) return nullptr;
    const Column& column = table_.columns[columns[0]];
    const Encoding& encoding = column.stored.encoding;
    const bool isDirect = !column.nullable && !column.stored.condition && !encoding.conversion.isDate() &&
                          (keptTable_.empty() || isAlwaysExact(encoding));
    return isDirect ? &column : nullptr;
  }

  // The same, if it is text whose ASCII characters are their bytes.
  [[nodiscard]] const Column* soleTextOf(const Extent& extent) const {
    const Column* column = soleSourceOf(extent);
    const bool suits = column != nullptr && column->stored.encoding.storage == Storage::Text &&
                       Charset::named(column->stored.encoding.conversion.charset).extendsAscii();
    return suits ? column : nullptr;
  }

  [[nodiscard]] Sql sliceOfText(const Sql& text, const Column& source, const Extent& extent) const {
    return sql_.slice(text, (extent.first - source.stored.firstNibble) / 2 + 1, extent.size() / 2);
  }

  // As charactersOfHex() gives them, as far as a date or a number can tell. NULs that end them become blanks.
  Sql charactersIn(Formula& f, const Extent& extent, std::string_view blanks) const {
    const Column* source = soleTextOf(extent);
    if (source == nullptr) {
      const Sql characters = f.named(charactersOfHex(f, f.named(hexOf(f, extent)), extent.size() / 2, blanks));
      return f.paddedRight(sql_.withoutTrailing(characters, kNulMark), extent.size() / 2, " ");
    }
    Sql text = extent == extentOf(source->stored) ? cellOf(*source) : sql_.sliceable(cellOf(*source));
    for (const char blank : blanks) {
      if (blank != 0) text = f.named(fmt::format("replace({}, {}, ' ')", text, sql_.character(int{blank})));
    }
    const Sql padding = repeated(" ", (extent.end - source->stored.firstNibble) / 2);
    return sliceOfText(f.concatenated({text, padding}), *source, extent);
  }

  Whole wholeIn(Formula& f, const Extent& extent, const Encoding& encoding) const {
    const Column* source = soleSourceOf(extent);
    if (source != nullptr && extentOf(source->stored) == extent &&
        source->stored.encoding.storage == encoding.storage && source->stored.encoding.conversion.scale == 0 &&
        encoding.storage != Storage::Numeral) {
      return wholeOfColumn(f, cellOf(*source), source->type);
    }
    if (encoding.storage == Storage::Zoned) return wholeOfZoned(f, charactersIn(f, extent, ""), encoding.bytes());
    if (encoding.storage != Storage::Numeral) return wholeOfHex(f, hexOf(f, extent), encoding);
    return wholeOfNumeral(f, charactersIn(f, extent, kOtherSpaces), encoding.conversion.scale);
  }

  Sql holds(Formula& f, const Condition& test) const {
    const Extent extent = extentOf(test);
    Sql isListed;
    if (test.encoding.storage == Storage::Text) {
      isListed = readsAsOneOf(f, f.named(hexOf(f, extent)), test.encoding, test.values);
    } else {
      const Whole number = wholeIn(f, extent, test.encoding);
      const Sql magnitude = magnitudeText(f, number, 0);
      std::vector<Sql> values{"'#'"};
      for (const std::string& value : test.values) {
        if (std::ranges::all_of(value, [](char c) { return isDigit(c) || c == '-'; }))
          values.push_back(repeated(value));
      }
      isListed = fmt::format("{} IN ({})", f.concatenated({choice(number.isNegative, "'-'", "''"), magnitude}),
                             join(values, ", "));
    }
    return fmt::format("{} = {}", f.named(choice(isListed, "1", "0")), test.negated ? 0 : 1);
  }

  // An arm of CASE for text that is just a slice of ASCII text. Empty for any other form.
  [[nodiscard]] Sql asciiShortcutTo(const StoredForm& form) const {
    const Conversion& conversion = form.encoding.conversion;
    const Column* source = soleTextOf(extentOf(form));
    const bool keepsAscii =
        form.encoding.storage == Storage::Text && !conversion.isDate() &&
        Charset::named(conversion.charset).extendsAscii() &&
        std::ranges::all_of(conversion.clean, [](const auto& range) { return range.first >= 0x80; });
    if (source == nullptr || !keepsAscii) return "";
    return fmt::format(" WHEN {} THEN {}", sql_.isAscii(cellOf(*source)),
                       sql_.withoutTrailing(sliceOfText(cellOf(*source), *source, extentOf(form)), ' '));
  }

  // Whether the text can have characters that are neither ASCII nor taken from the row.
  [[nodiscard]] bool bringsNewCharacters(const StoredForm& form) const {
    const Conversion& conversion = form.encoding.conversion;
    const Column* source = soleTextOf(extentOf(form));
    return source == nullptr || source->stored.encoding.conversion.charset != conversion.charset ||
           std::ranges::any_of(conversion.clean, [](const auto& range) { return range.with.size() > 1; });
  }

  Sql valueOf(Formula& f, const Column& column) const {
    const Encoding& encoding = column.stored.encoding;
    const Extent extent = extentOf(column.stored);
    const std::string typeName = dialect_.typeName(column.type);
    if (encoding.conversion.isDate()) {
      return sql_.typed(encoding.storage == Storage::Text ? dateOfCharacters(f, charactersIn(f, extent, kNul), encoding)
                                                          : dateOfWhole(f, wholeIn(f, extent, encoding), encoding),
                        typeName);
    }
    if (encoding.storage == Storage::Text)
      return textOfHex(f, hexOf(f, extent), encoding, bringsNewCharacters(column.stored));
    if (storesReal(encoding)) return realOfHex(f, hexOf(f, extent), encoding);
    if (encoding.storage != Storage::Binary)
      return valueOfWhole(f, wholeIn(f, extent, encoding), column.type, typeName);
    const Sql hex = f.named(hexOf(f, extent));
    return sql_.binaryOfHex(encoding.nibbles % 2 == 0 ? hex : f.concatenated({"'0'", hex}));
  }

  const Dialect& dialect_;
  const SqlFunctions& sql_;
  const Table& table_;
  std::string_view row_;
  std::string keptTable_;
};

}  // namespace
}  // namespace formula

std::string Formulas::storedHex(const Schema& schema, const Table& table, FieldId field, std::string_view row,
                                KeptBytes kept) const {
  const std::string keptTable =
      kept == KeptBytes::Apply ? dialect_.qualified(schema.name, catalogTable(CatalogTable::Kept)) : "";
  return sql_.comparable(formula::RowFormulas(dialect_, sql_, table, row, keptTable).stored(field));
}

std::string Formulas::derivedValue(const Table& table, ColumnIndex column, std::string_view row) const {
  return formula::RowFormulas(dialect_, sql_, table, row).derived(table.columns.at(column));
}

// Neither a key nor an item that a condition tests depends on a further condition, so there is nothing more to follow.
std::vector<ColumnIndex> sourcesOf(const Table& table, ColumnIndex derived) {
  const StoredForm& form = table.columns.at(derived).stored;
  std::vector<ColumnIndex> sources = table.columnsWith(ColumnRole::Data);
  std::erase_if(sources, [&](ColumnIndex i) {
    const formula::Extent own = formula::extentOf(table.columns[i].stored);
    return !own.overlaps(formula::extentOf(form)) &&
           !(form.condition && own.overlaps(formula::extentOf(*form.condition)));
  });
  return sources;
}

}  // namespace tf
