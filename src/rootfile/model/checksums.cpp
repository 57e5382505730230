#include "rootfile/model/checksums.h"

#include <fmt/core.h>
#include <sodium.h>

#include <array>

#include "core/base/error.h"

namespace tf {
namespace {

// Fingerprints are stored, so this text never changes for a model that could be written before.
std::string canonicalText(const Model& model) {
  std::string text =
      fmt::format("model {} {} {} {:d}\n", model.rootVersion, model.languageId, model.language, model.hasSecurity);
  for (const Item& item : model.items) {
    text += fmt::format("item {} {} {} {} {} {}\n", item.name, item.count, kItemTypeNames.of(item.type), item.length,
                        raw(item.access.read), raw(item.access.write));
  }
  for (const Set& set : model.sets) {
    text += fmt::format("set {} {} {} {} {} {} {} {} {}\n", set.name, kSetKindLetters.of(set.kind), set.capacity,
                        set.blockingFactor, raw(set.access.read), raw(set.access.write), raw(set.keyField),
                        set.chainHeads, raw(set.primaryPath.value_or(PathNumber{})));
    for (const ItemNumber item : set.fields) text += fmt::format("field {}\n", raw(item));
    for (const Path& path : set.paths) {
      text += fmt::format("path {} {} {} {}\n", raw(path.searchField), raw(path.sortField.value_or(FieldNumber{})),
                          raw(path.master), raw(path.head));
    }
  }
  return text;
}

std::string modelFingerprint(const Model& model) {
  if (sodium_init() < 0) throw outputError("libsodium cannot start");
  const std::string text = canonicalText(model);
  std::array<std::uint8_t, crypto_generichash_BYTES> digest{};
  crypto_generichash(digest.data(), digest.size(), asBytes(text).data(), text.size(), nullptr, 0);
  return toHex(digest);
}

std::uint64_t pathSum(const Set& set) {
  const auto item = [&set](FieldNumber field) -> std::uint64_t { return raw(set.fields.at(indexOf(field))); };
  if (set.isMaster()) return item(set.keyField);
  std::uint64_t sum = 0;
  if (set.primaryPath) {
    const Path& primary = set.paths.at(indexOf(*set.primaryPath));
    sum += item(primary.searchField) + raw(primary.master);
  }
  for (const Path& path : set.paths) {
    sum += raw(path.master) + item(path.searchField) + (path.sortField ? item(*path.sortField) : 0);
  }
  return sum;
}

}  // namespace

Checksums checksumsOf(const Model& model) {
  Checksums sums{.fingerprint = modelFingerprint(model), .structure = modelFingerprint(structureOf(model))};
  sums.items = model.items.size() * (model.items.size() + 1) / 2;
  for (const SetNumber number : model.setNumbers()) {
    const Set& set = model.set(number);
    sums.sets += raw(number);
    for (std::size_t place = 0; place < set.fields.size(); ++place) sums.sets += raw(set.fields[place]) + place;
    sums.paths += raw(number) + pathSum(set);
  }
  return sums;
}

}  // namespace tf
