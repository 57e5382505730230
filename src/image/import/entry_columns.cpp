#include "image/import/entry_columns.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/dialect.h"
#include "image/mapping/plan_draft.h"

namespace tf::imports {
namespace {

constexpr FindingKind kMissingColumn{"export-column-missing", Severity::Warning};
constexpr FindingKind kSkippedColumn{"export-column-skipped", Severity::Note};

using Use = EntryColumn::Use;

// Letters and digits alone, so that "Album code" finds ALBUM-CODE.
std::string squeezed(std::string_view name) { return replaceAll(looseName(name), "_", ""); }

bool covers(const EntryColumn& column, const EntryColumn& part) {
  return column.use == Use::Stored && column.form.firstNibble <= part.form.firstNibble &&
         part.form.firstNibble < column.form.firstNibble + column.form.encoding.nibbles;
}

std::optional<SetNumber> masterOf(const SetImport& import, FieldNumber field) {
  const Set& set = import.set();
  if (set.isMaster() && field == set.keyField) return import.number;
  for (const Path& path : set.paths) {
    if (path.searchField == field) return path.master;
  }
  return std::nullopt;
}

}  // namespace

SetColumns::SetColumns(const SetImport& import) : import_(import) {
  const Set& set = import.set();
  const auto decimals = statedDecimals(import.options);
  for (std::size_t i = 0; i < set.fields.size(); ++i) {
    const std::string item = upperCase(import.model.item(set.fields[i]).name);
    auto stated = decimals.find(upperCase(set.name) + "." + item);
    if (stated == decimals.end()) stated = decimals.find(item);
    addField(numberAt<FieldNumber>(i), stated == decimals.end() ? 0 : stated->second);
  }
  addSqlNames();
  for (const std::string_view name : split(import.options.skippedColumns, ','))
    exact_[upperCase(trimmed(name))] = {Use::Discarded, std::string(name)};
}

void SetColumns::addField(FieldNumber field, std::size_t decimals) {
  const Item& item = import_.model.item(import_.set(), field);
  const std::size_t firstNibble = 2 * import_.model.extent(import_.set(), field).offset;
  const auto addLoose = [&](const std::string& name, const EntryColumn& column) {
    // A spelling that two columns share names neither.
    const auto [place, isNew] = loose_.emplace(squeezed(name), column);
    if (!isNew && place->second.name != column.name) place->second = {Use::Unknown};
  };
  EntryColumn column{
      Use::Stored, item.name, item.typeText(), {FieldId{raw(field)}, firstNibble, item.wholeEncoding()}, decimals};
  column.master = masterOf(import_, field);
  items_.push_back(column);
  exact_.emplace(upperCase(item.name), column);
  addLoose(item.name, column);
  if (item.count == 1) return subItems_.push_back(column);
  column.form.encoding = item.encoding();
  for (std::size_t i = 1; i <= item.count; ++i, column.form.firstNibble += item.subItemNibbles()) {
    column.name = fmt::format("{}({})", item.name, i);
    subItems_.push_back(column);
    exact_.emplace(upperCase(column.name), column);
    for (const int width : {1, 2, 3}) addLoose(fmt::format("{}{:0{}}", item.name, i, width), column);
  }
}

void SetColumns::addSqlNames() {
  // The names of data columns depend on nothing but their own set's items.
  Model alone{.name = import_.model.name, .items = import_.model.items, .sets = {import_.set()}};
  alone.sets[0] = {.name = import_.set().name, .fields = import_.set().fields};
  for (const Dialect* dialect : {&sqliteDialect(), &postgresqlDialect()}) {
    EngineLimits limits = dialect->limits();
    limits.maxColumns = limits.maxRowBytes = SIZE_MAX;
    Findings ignored;
    const Plan plan = draftPlan(alone, {DatabaseName::parse(alone.name)}, limits, ignored);
    for (const Column& column : plan.tables[0].columns) {
      EntryColumn own{Use::Discarded, column.name};
      for (const EntryColumns* kind : {&subItems_, &items_}) {
        const auto found = std::find_if(kind->begin(), kind->end(), [&](const EntryColumn& candidate) {
          return candidate.form.firstNibble == column.stored.firstNibble &&
                 candidate.form.encoding.nibbles == column.stored.encoding.nibbles;
        });
        if (found != kind->end()) own = *found;
      }
      exact_.emplace(upperCase(column.name), own);
    }
  }
}

EntryColumn SetColumns::find(const std::string& name) const {
  if (name.empty()) return {Use::Unnamed};
  if (const auto found = exact_.find(name); found != exact_.end()) return found->second;
  if (name.starts_with(NamingRules().controlPrefix + "_")) return {Use::Discarded, name};
  // SET.ITEM, and the suffix that any engine's reserved word gets.
  std::string_view bare = name;
  if (const std::string set = upperCase(import_.set().name) + "."; bare.starts_with(set))
    bare.remove_prefix(set.size());
  if (bare.ends_with("_IMS") || bare.ends_with(" IMS")) bare.remove_suffix(4);
  const auto found = loose_.find(squeezed(bare));
  return found != loose_.end() && found->second.use == Use::Stored ? found->second : EntryColumn{Use::Unknown, name};
}

EntryColumns SetColumns::named(std::span<const TextField> heading) const {
  EntryColumns columns;
  std::map<std::string, std::vector<std::size_t>> places;
  for (const TextField& field : heading) {
    columns.push_back(find(upperCase(trimmed(field.text))));
    places[upperCase(columns.back().name)].push_back(columns.size() - 1);
  }
  // A compound item's name may stand once above each of its sub-items.
  for (const auto& [name, where] : places) {
    if (where.size() < 2 || !exact_.contains(fmt::format("{}({})", name, where.size()))) continue;
    for (std::size_t i = 0; i < where.size(); ++i) columns[where[i]] = find(fmt::format("{}({})", name, i + 1));
  }
  return columns;
}

EntryColumns SetColumns::listed(const std::vector<ItemLine>& items) const {
  EntryColumns columns;
  for (const ItemLine& item : items) {
    columns.resize(std::max(columns.size(), item.firstField - 1 + item.count), {Use::Unnamed});
    const EntryColumn whole = find(item.name);
    for (std::size_t i = 0; i < item.count; ++i) {
      EntryColumn& column = columns[item.firstField - 1 + i];
      const std::string subItem = fmt::format("{}({})", whole.name, i + 1);
      const bool isOneText = item.count == 1 && whole.form.encoding.storage == Storage::Text;
      if (whole.use != Use::Stored || isOneText) {
        column = whole;
      } else if (const auto found = exact_.find(subItem); found != exact_.end()) {
        column = found->second;
      } else {
        column = i == 0 ? whole : EntryColumn{Use::Unknown, subItem};
      }
    }
  }
  return columns;
}

bool SetColumns::areAllNames(std::span<const TextField> fields) const {
  constexpr std::size_t kLongestName = 64;
  return fields.size() > 1 && std::ranges::all_of(fields, [this](const TextField& field) {
           const std::string_view name = trimmed(field.text);
           return !name.empty() && name.size() <= kLongestName && !isDigit(name[0]) && exact_.contains(upperCase(name));
         });
}

std::optional<SetNumber> SetColumns::otherSetNamedBy(std::span<const TextField> heading) const {
  const Model& model = import_.model;
  std::vector<std::string> names;
  for (const TextField& field : heading) {
    std::string name = upperCase(trimmed(field.text));
    if (name.ends_with("_IMS")) name.resize(name.size() - 4);
    if (!name.empty() && !name.starts_with(NamingRules().controlPrefix + "_")) names.push_back(squeezed(name));
  }
  const auto beginsFirstName = [&](const Item& item) { return names[0].starts_with(squeezed(item.name)); };
  if (names.empty() || std::ranges::none_of(model.items, beginsFirstName)) return std::nullopt;
  // How many of the set's items are named, if all the names are its own.
  const auto itemsNamed = [&](const Set& set) -> std::size_t {
    std::set<ItemNumber> named;
    for (const std::string& name : names) {
      const auto found = std::ranges::find_if(set.fields, [&](ItemNumber number) {
        const std::string item = squeezed(model.item(number).name);
        return name == item || (model.item(number).count > 1 && name.starts_with(item) &&
                                name.find_first_not_of("0123456789", item.size()) == std::string::npos);
      });
      if (found == set.fields.end()) return 0;
      named.insert(*found);
    }
    return named.size();
  };
  const std::size_t own = itemsNamed(import_.set());
  if (own == import_.set().fields.size()) return std::nullopt;
  for (const SetNumber number : model.setNumbers()) {
    const std::size_t count = number == import_.number ? 0 : itemsNamed(model.set(number));
    if (count == model.set(number).fields.size() || (own == 0 && count > 1)) return number;
  }
  return std::nullopt;
}

bool SetColumns::headsColumns(std::string_view line) const {
  std::vector<TextField> words;
  for (const std::string_view word : split(line, ' ')) {
    if (!word.empty()) words.push_back({std::string(word)});
  }
  return areAllNames(words) || hasNameInEachColumn(line);
}

// A name that fills its column runs into the next, and a longer one is cut.
bool SetColumns::hasNameInEachColumn(std::string_view line) const {
  bool hasWholeName = false;
  for (const EntryColumn& column : items_) {
    const std::size_t width = column.form.encoding.bytes();
    const std::string_view place = line.substr(std::min(column.form.firstNibble / 2, line.size()), width);
    if (place.starts_with(' ') && column.form.encoding.storage != Storage::Zoned) return false;
    const std::string word = upperCase(trimmed(place));
    const std::string name = upperCase(column.name);
    if (word != name.substr(0, width)) return false;
    hasWholeName |= word == name;
  }
  return hasWholeName && items_.size() > 1;
}

void SetColumns::checkPlaces(std::string_view fixedHeading, const std::string& place) const {
  if (hasNameInEachColumn(fixedHeading)) return;
  for (const std::string_view word : split(fixedHeading, ' ')) {
    const EntryColumn column = find(upperCase(word));
    const auto at = static_cast<std::size_t>(word.data() - fixedHeading.data());
    const std::size_t offset = column.form.firstNibble / 2;
    const bool isRightJustified =
        column.form.encoding.storage == Storage::Zoned && at + word.size() == offset + column.form.encoding.bytes();
    if (word.empty() || at == offset || isRightJustified) continue;
    throw inputError("{}: the heading has {} at character {}, but {} has it at {}; export whole entries, or as CSV",
                     place, printable(word), at + 1, import_.set().name, offset + 1);
  }
}

void SetColumns::check(const EntryColumns& columns, const std::string& place, ColumnList list,
                       Findings& findings) const {
  const Set& set = import_.set();
  const bool isHeading = list == ColumnList::Heading;
  const std::string_view naming = isHeading ? "the heading" : "the list of items";
  std::vector<std::string> names;
  for (const EntryColumn& column : subItems_) names.push_back(column.name);
  for (const EntryColumn& column : columns) {
    if (column.use == Use::Discarded) {
      findings.add({kSkippedColumn, {set.name}, fmt::format("{}: the column {} is left out", place, column.name)});
      import_.shared->skippedColumns.insert(upperCase(trimmed(column.name)));
    }
    if (column.use != Use::Unknown) continue;
    throw inputError("{}: {} has no item {}; did you mean {}? --skip-columns leaves a column out{}", place, set.name,
                     printable(column.name), nearestWord(column.name, names),
                     isHeading ? ", and --heading no makes the line an entry" : "");
  }
  std::vector<std::string> missing;
  for (const EntryColumn& part : subItems_) {
    const auto count = std::count_if(columns.begin(), columns.end(), [&](const auto& c) { return covers(c, part); });
    if (count > 1) throw inputError("{}: {} names {} more than once", place, naming, part.name);
    if (count == 1) continue;
    if (part.master) throw inputError("{}: {} lacks {}, which is a key of {}", place, naming, part.name, set.name);
    missing.push_back(part.name);
  }
  if (missing.empty()) return;
  findings.add({kMissingColumn,
                {set.name},
                fmt::format("{}: {} lacks {}, which will be blank or zero", place, naming, join(missing, ", "))});
}

}  // namespace tf::imports
