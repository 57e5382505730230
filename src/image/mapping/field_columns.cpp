// The columns that one field becomes, under its rules.
#include <algorithm>

#include "image/mapping/field_rules.h"

namespace tf {
namespace {

class FieldLayout {
 public:
  FieldLayout(const Model& model, SetNumber set, FieldNumber field, const FieldRules& rules)
      : model_(model),
        setNumber_(set),
        set_(model.set(set)),
        field_(field),
        item_(model.item(set_, field)),
        extent_(model.extent(set_, field)),
        rules_(rules),
        rule_(rules.of(set, field)),
        name_(rule_.name.empty() ? item_.name : rule_.name) {}

  std::vector<FieldColumn> layOut(Compounds compounds) {
    if (const std::optional<SetNumber> master = masterOfKey()) {
      addKey(*master);
    } else if (!rule_.parts.empty()) {
      addParts(ColumnRole::Data);
      addGaps();
    } else if (item_.count == 1) {
      add(name_, converted(item_.encoding(), rule_.value), 0);
    } else if (compounds == Compounds::Folded) {
      add(name_, converted(item_.wholeEncoding(), charactersOnly()), 0);
    } else {
      const Encoding each = converted(item_.encoding(), rule_.value);
      for (std::size_t i = 0; i < item_.count; ++i) add(fmt::format("{}_{:03}", name_, i + 1), each, i * each.nibbles);
    }
    return std::move(columns_);
  }

 private:
  // Nothing unless the field is a key or a search item.
  [[nodiscard]] std::optional<SetNumber> masterOfKey() const {
    for (const Path& path : set_.paths) {
      if (path.searchField == field_) return path.master;
    }
    return set_.isMaster() && field_ == set_.keyField ? std::optional(setNumber_) : std::nullopt;
  }

  [[nodiscard]] bool keepsKeysAsStored() const { return rules_.file().edition >= Edition::Second; }

  [[nodiscard]] ValueRule charactersOnly() const {
    return {.charset = rule_.value.charset, .clean = rule_.value.clean};
  }
  [[nodiscard]] Encoding converted(const Encoding& plain, const ValueRule& rule) const {
    return rules_.converted(plain, rule, rule_.line, fmt::format("{} ({})", item_.name, item_.typeText()));
  }

  FieldColumn& add(std::string name, Encoding encoding, std::size_t nibble, ColumnRole role = ColumnRole::Data) {
    return columns_.emplace_back(FieldColumn{std::move(name),
                                             !rule_.name.empty(),
                                             role,
                                             {FieldId{raw(field_)}, 2 * extent_.offset + nibble, std::move(encoding)}});
  }

  // Text and binary take whatever bytes a program brings, so a rule may give the key itself one of those types.
  static Storage storageOfKey(Storage declared, const ValueRule& rule) {
    const Storage ruled = rule.storage.value_or(declared);
    return ruled == Storage::Text || ruled == Storage::Binary ? ruled : declared;
  }

  // A foreign key needs the master's type, even where the detail declares another of the same length.
  void addKey(SetNumber master) {
    const FieldNumber key = model_.set(master).keyField;
    const Encoding whole = model_.item(model_.set(master), key).wholeEncoding();
    const Storage storage =
        keepsKeysAsStored() ? storageOfKey(whole.storage, rules_.of(master, key).value) : whole.storage;
    const Encoding plain =
        converted(whole, {.storage = storage, .charset = rule_.value.charset, .clean = std::vector<CleanRange>()});
    add(name_, plain, 0);
    if (!rule_.parts.empty()) return addParts(ColumnRole::Derived);
    const Encoding wanted = converted(whole, rule_.value);
    if (wanted == plain) return;
    add(name_ + (wanted.conversion.isDate() ? "_AS_DATE" : "_AS_VALUE"), wanted, 0, ColumnRole::Derived)
        .staysBesideKey = keepsKeysAsStored();
  }

  // Text stays text, and any other bytes are binary until a rule types them.
  [[nodiscard]] Encoding plainBytes(std::size_t bytes) const {
    return {item_.encoding().storage == Storage::Text ? Storage::Text : Storage::Binary, 2 * bytes};
  }

  [[nodiscard]] Encoding encodingOf(const PartRule& part, ValueRule value) const {
    if (!value.charset) value.charset = rule_.value.charset;
    if (!value.clean) value.clean = rule_.value.clean;
    if (!value.pivot) value.pivot = rule_.value.pivot;
    return rules_.converted(plainBytes(part.bytes), value, part.line, "the part " + part.name);
  }

  void addParts(ColumnRole role) {
    if (rule_.value.storage || rule_.value.decimals.value_or(0) > 0 || !rule_.value.dateFormat.value_or("").empty())
      throw rules_.file().invalid(
          rule_.line, fmt::format("{} is split, so type, date and decimals belong to its parts", item_.name));
    for (const PartRule& part : rule_.parts) {
      requireRoom(part);
      FieldColumn& column = add(part.name, encodingOf(part, part.value), 2 * part.offset, role);
      column.nameIsGiven = true;
      column.staysBesideKey = role == ColumnRole::Derived && part.bytes == extent_.size;
      if (!part.whenItem.empty()) column.stored.condition = conditionOf(part);
    }
  }

  void requireRoom(const PartRule& part) const {
    const auto refuse = [&](const std::string& why) {
      return rules_.file().invalid(part.line, fmt::format("the part {} {}", part.name, why));
    };
    if (part.offset + part.bytes > extent_.size)
      throw refuse(fmt::format("ends at byte {}, but {} has {}", part.offset + part.bytes, item_.name, extent_.size));
    for (const PartRule* other = rule_.parts.data(); other != &part; ++other) {
      if (!part.whenItem.empty() && !other->whenItem.empty()) {
        if (part.whenItem != other->whenItem) throw refuse(fmt::format("tests another item than {} does", other->name));
        const auto& values = part.whenValues;
        const auto isShared = [&](const std::string& value) { return std::ranges::binary_search(values, value); };
        if (values != other->whenValues && std::ranges::none_of(other->whenValues, isShared)) continue;
        if (values != other->whenValues)
          throw refuse(fmt::format("shares only some of its values with {}", other->name));
      }
      if (part.offset < other->offset + other->bytes && other->offset < part.offset + part.bytes)
        throw refuse("overlaps " + other->name);
    }
  }

  [[nodiscard]] Condition conditionOf(const PartRule& part) const {
    const auto testing = [&](std::size_t offset, Encoding encoding) {
      encoding.conversion = {.charset = encoding.conversion.charset};
      if (encoding.storage == Storage::Binary || encoding.storage == Storage::IeeeReal ||
          encoding.storage == Storage::HpReal)
        throw rules_.file().invalid(part.line, fmt::format("{} is neither text nor a whole number", part.whenItem));
      return Condition{offset, encoding, part.whenValues};
    };
    for (const PartRule& other : rule_.parts) {
      if (other.name == part.whenItem && other.whenItem.empty())
        return testing(extent_.offset + other.offset, encodingOf(other, other.value));
    }
    const FieldNumber tested = rules_.fieldNamed(set_, part.whenItem, part.line);
    const FieldRule& its = rules_.of(setNumber_, tested);
    if (std::any_of(its.parts.begin(), its.parts.end(), [](const PartRule& one) { return !one.whenItem.empty(); }))
      throw rules_.file().invalid(part.line, fmt::format("{} depends on a condition itself", part.whenItem));
    return testing(model_.extent(set_, tested).offset,
                   converted(model_.item(set_, tested).wholeEncoding(),
                             {.storage = its.value.storage, .charset = its.value.charset}));
  }

  // Whatever an entry's parts leave out gets a column too, so that every byte has one.
  void addGaps() {
    std::vector<Condition> variants;
    for (const FieldColumn& column : columns_) {
      const std::optional<Condition>& condition = column.stored.condition;
      if (condition && std::count(variants.begin(), variants.end(), *condition) == 0) variants.push_back(*condition);
    }
    if (variants.empty()) return addGapsOf(std::nullopt);
    Condition otherwise{variants[0].offset, variants[0].encoding, {}, true};
    for (const Condition& variant : variants)
      otherwise.values.insert(otherwise.values.end(), variant.values.begin(), variant.values.end());
    addGapsOf(otherwise);
    for (const Condition& variant : variants) addGapsOf(variant);
  }

  void addGapsOf(const std::optional<Condition>& variant) {
    std::vector<bool> covered(extent_.size);
    for (const FieldColumn& column : columns_) {
      const StoredForm& form = column.stored;
      if (!form.condition || form.condition == variant)
        std::fill_n(covered.begin() + (form.firstNibble / 2 - extent_.offset), form.encoding.bytes(), true);
    }
    for (auto gap = covered.begin(); (gap = std::find(gap, covered.end(), false)) != covered.end();) {
      const std::size_t offset = gap - covered.begin();
      gap = std::find(gap, covered.end(), true);
      const std::size_t bytes = gap - covered.begin() - offset;
      FieldColumn& column =
          add(bytes == extent_.size ? name_ : fmt::format("{}_{}_{}", name_, offset + 1, offset + bytes),
              converted(plainBytes(bytes), charactersOnly()), 2 * offset);
      column.nameIsGiven = false;
      column.stored.condition = variant;
    }
  }

  const Model& model_;
  SetNumber setNumber_;
  const Set& set_;
  FieldNumber field_;
  const Item& item_;
  FieldExtent extent_;
  const FieldRules& rules_;
  const FieldRule& rule_;
  std::string name_;
  std::vector<FieldColumn> columns_;
};

}  // namespace

std::vector<FieldColumn> columnsOfField(const Model& model, SetNumber set, FieldNumber field, Compounds compounds,
                                        const FieldRules& rules) {
  return FieldLayout(model, set, field, rules).layOut(compounds);
}

}  // namespace tf
