#include "image/restructure/entry_conversion.h"

#include <algorithm>

namespace tf {
namespace {

// A search item's bytes must go on matching its master's key, even where it is declared as another type.
std::pair<ItemForm, ItemForm> formsOf(const ModelMatch& match, const CarriedRules& rules, SetNumber old,
                                      FieldNumber oldField, SetNumber set, FieldNumber field) {
  for (const Path& path : match.after().set(set).paths) {
    const Path* former = match.formerPath(set, path);
    if (path.searchField != field || former == nullptr) continue;
    return {rules.oldForm(former->master, match.before().set(former->master).keyField),
            rules.newForm(path.master, match.after().set(path.master).keyField)};
  }
  return {rules.oldForm(old, oldField), rules.newForm(set, field)};
}

std::string remedyFor(const ItemForm& from, const ItemForm& to) {
  if (from.encoding.storage == Storage::Text && to.encoding.storage == Storage::Text) return "cuts such values";
  return "rounds such values, or empties those that still do not fit";
}

}  // namespace

ByteBuffer emptyEntryOf(const Model& model, const Set& set) {
  ByteBuffer entry;
  for (const ItemNumber item : set.fields) {
    const ByteBuffer value = emptyValueOf(model.item(item));
    entry.insert(entry.end(), value.begin(), value.end());
  }
  return entry;
}

EntryConverter::EntryConverter(const ModelMatch& match, const CarriedRules& rules, SetNumber old, SetNumber set)
    : entry_(emptyEntryOf(match.after(), match.after().set(set))) {
  const Set& before = match.before().set(old);
  const Set& after = match.after().set(set);
  for (std::size_t i = 0; i < before.fields.size(); ++i) {
    const auto oldField = numberAt<FieldNumber>(i);
    const FieldExtent from = match.before().extent(before, oldField);
    const std::optional<FieldNumber> field = match.newField(old, oldField);
    if (!field) {
      const std::string& name = match.before().item(before, oldField).name;
      dropped_.push_back({from,
                          EmptinessTest(rules.oldForm(old, oldField)),
                          {after.name,
                           name,
                           {},
                           fmt::format("with a value in the dropped item {}", name),
                           "drops the values, and --rename keeps them if the item has only changed its name"}});
      continue;
    }
    const Item& item = match.after().item(after, *field);
    const auto [was, is] = formsOf(match, rules, old, oldField, set, *field);
    Carried& carried = carried_.emplace_back(
        Carried{*field,
                from,
                match.after().extent(after, *field),
                std::nullopt,
                {after.name,
                 item.name,
                 {},
                 fmt::format("with a value of {} that {} cannot hold", item.name, schemaTypeOf(item)),
                 remedyFor(was, is)}});
    if (!sameType(was.item, is.item)) carried.converter.emplace(was, is);
  }
}

Bytes EntryConverter::convert(Bytes entry, SequenceNumber row) {
  for (Carried& field : carried_) {
    const MutableBytes to = MutableBytes(entry_).subspan(field.to.offset, field.to.size);
    if (!field.converter) {
      copyBytes(field.from.in(entry), to);
    } else if (!field.converter->convert(field.from.in(entry), to)) {
      field.loss.tally.add(row);
    }
  }
  for (Dropped& field : dropped_) {
    if (!field.test.isEmpty(field.from.in(entry))) field.loss.tally.add(row);
  }
  return entry_;
}

DataLosses EntryConverter::losses() const {
  DataLosses losses;
  for (const Carried& field : carried_) losses.add(field.loss);
  for (const Dropped& field : dropped_) losses.add(field.loss);
  return losses;
}

bool EntryConverter::hasCut(FieldNumber field) const {
  return std::ranges::any_of(carried_,
                             [&](const Carried& one) { return one.field == field && one.loss.tally.rows > 0; });
}

bool EntryConverter::copies(FieldNumber field) const {
  return std::ranges::any_of(carried_, [&](const Carried& one) { return one.field == field && !one.converter; });
}

}  // namespace tf
