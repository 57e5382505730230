#include "support/models/model_builder.h"

#include <algorithm>

#include "core/base/text.h"
#include "rootfile/source/source.h"
#include "support/places.h"

namespace tf::test {

ModelBuilder& ModelBuilder::item(std::string name, std::string_view type) {
  const std::size_t letter = type.find_first_not_of("0123456789");
  const auto number = [](std::string_view digits) {
    return static_cast<std::uint8_t>(digits.empty() ? 1 : std::stoi(std::string(digits)));
  };
  model_.items.push_back({std::move(name), kItemTypeNames.find(type.substr(letter, 1)).value_or(ItemType::X),
                          number(type.substr(0, letter)), number(type.substr(letter + 1))});
  return *this;
}

ItemNumber ModelBuilder::itemNamed(std::string_view name) const {
  const auto& items = model_.items;
  return numberAt<ItemNumber>(std::find_if(items.begin(), items.end(), [&](const Item& i) { return i.name == name; }) -
                              items.begin());
}

ModelBuilder& ModelBuilder::set(std::string name, SetKind kind, const std::vector<std::string>& fields,
                                std::uint32_t capacity, std::uint8_t blockingFactor) {
  Set set{std::move(name), kind, {}, capacity, blockingFactor};
  for (const std::string& field : fields) set.fields.push_back(itemNamed(split(field, '>')[0]));
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const std::vector<std::string_view> parts = split(fields[i], '>');
    if (parts.size() == 1) continue;
    Path& path = set.paths.emplace_back(Path{numberAt<FieldNumber>(i), std::nullopt, model_.findSet(parts[1])});
    if (parts.size() == 2) continue;
    path.sortField = numberAt<FieldNumber>(std::find(set.fields.begin(), set.fields.end(), itemNamed(parts[2])) -
                                           set.fields.begin());
  }
  if (set.isMaster()) set.keyField = FieldNumber{1};
  if (!set.paths.empty()) set.primaryPath = PathNumber{1};
  model_.sets.push_back(std::move(set));
  return *this;
}

Model ModelBuilder::build() const {
  Model model = model_;
  assignChainHeads(model);
  return model;
}

FilePath writeDatabase(const FilePath& folder, const Model& model, const Entries& entries, const FileForm& form) {
  DatabaseWriter writer(model, folder, form);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    for (const std::string& entry : entries[i]) {
      if (entry.size() != model.entryBytes(model.sets[i]) ||
          writer.put(numberAt<SetNumber>(i), asBytes(entry)).outcome != PutOutcome::Added) {
        throw usageError("{} refused hex {}", model.sets[i].name, toHex(asBytes(entry)));
      }
    }
  }
  return writer.finish();
}

std::uint64_t mediaOffset(const Model& model, SetNumber set, RecordNumber record) {
  const BlockLayout layout(model, model.set(set));
  return kSectorBytes + indexOf(record) / layout.blockingFactor * layout.stride(true) +
         layout.slotOffset(indexOf(record) % layout.blockingFactor);
}

PetShop::PetShop(const FilePath& folder)
    : model(ModelBuilder("SHOP")
                .item("OWNER", "X2")
                .item("NAME", "X2")
                .set("OWNERS", SetKind::Manual, {"OWNER"})
                .set("PETS", SetKind::Detail, {"OWNER>OWNERS", "NAME"}, 21)
                .build()),
      root(writeDatabase(folder, model, {{"AA", "BB", "CC"}, {"AAp1", "BBp2", "AAp3", "AAp4", "BBp5"}},
                         {.pointers = PointerForm::Numbers})) {}

void PetShop::patchPet(unsigned record, std::size_t offset, std::string_view hex) const {
  patchFile(root.string() + "02", mediaOffset(model, kPets, RecordNumber{record}) + offset, hex);
}

RecordNumber PetShop::ownerRecord(std::string_view key) const {
  Findings findings;
  const Source source(root, {}, findings);
  for (SetScanner owners(source.dataSet(kOwners)); owners.next();) {
    if (asText(owners.entry()) == key) return owners.record();
  }
  throw usageError("there is no owner {}", key);
}

void PetShop::patchOwner(std::string_view key, std::size_t offset, std::string_view hex) const {
  patchFile(root.string() + "01", mediaOffset(model, kOwners, ownerRecord(key)) + offset, hex);
}

}  // namespace tf::test
