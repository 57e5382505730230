#include "rootfile/root/root_labels.h"

#include <algorithm>

#include "core/values/charset.h"
#include "rootfile/root/root_layout.h"

namespace tf {
namespace {

namespace labels = root_layout::labels;

constexpr std::size_t kListBytes = labels::kAccessBytes / 2;

Access readAccess(const CheckedBytes& bytes, std::size_t offset) {
  return {ClassList{loadBigEndian(bytes.at(offset, kListBytes))},
          ClassList{loadBigEndian(bytes.at(offset + kListBytes, kListBytes))}};
}

void storeAccess(MutableBytes bytes, std::size_t offset, const Access& access) {
  storeBigEndian(bytes.subspan(offset, kListBytes), raw(access.read));
  storeBigEndian(bytes.subspan(offset + kListBytes, kListBytes), raw(access.write));
}

std::string toUtf8(std::string_view roman8) { return Charset::roman8().toUtf8(asBytes(roman8)); }
std::string toRoman8(const std::string& utf8) { return Charset::roman8().fromUtf8(utf8).value_or(utf8); }

}  // namespace

void readRootLabels(Bytes stored, const std::string& fileName, RootFile& root) {
  Model& model = root.model;
  const std::size_t items = model.items.size();
  root.hasLabels = !stored.empty();
  model.hasSecurity = stored.size() >= labels::bytes(items, model.sets.size());
  if (!root.hasLabels) return;

  const CheckedBytes bytes(stored, fileName);
  root.condition = toUtf8(asText(bytes.at(labels::kCondition, 2)));
  model.languageId = bytes.halfword(labels::kLanguageId);
  const std::string_view language = bytes.text(labels::kLanguage, labels::kLanguageBytes);
  if (!language.empty() || model.languageId != 0) model.language = toUtf8(language);
  if (!model.hasSecurity) return;

  for (std::uint8_t user = 1; user < kUserClasses; ++user) {
    const std::string_view password = bytes.text(labels::password(user), labels::kPasswordBytes);
    if (!password.empty()) model.passwords[UserClass{user}] = Secret(toUtf8(password));
  }
  for (std::size_t i = 0; i < items; ++i) model.items[i].access = readAccess(bytes, labels::itemAccess(i));
  for (std::size_t i = 0; i < model.sets.size(); ++i) {
    model.sets[i].access = readAccess(bytes, labels::setAccess(items, i));
  }
}

ByteBuffer formatRootLabels(const Model& model) {
  constexpr std::uint16_t kAccessEnabled = 0x2000;
  const std::size_t items = model.items.size();
  ByteBuffer bytes(labels::bytes(items, model.sets.size()));
  storePadded(bytes, labels::kCondition, 2, kSoundCondition);
  store16(bytes, labels::kFlags, kAccessEnabled);
  store16(bytes, labels::kLanguageId, model.languageId);
  storePadded(bytes, labels::kLanguage, labels::kLanguageBytes, toRoman8(model.language));
  storePadded(bytes, labels::kMaintenanceWord, labels::kPasswordBytes, "");
  storePadded(bytes, labels::password(0), kUserClasses * labels::kPasswordBytes, "");
  for (const auto& [user, password] : model.passwords) {
    storePadded(bytes, labels::password(raw(user)), labels::kPasswordBytes, toRoman8(password.reveal()));
  }
  for (std::size_t i = 0; i < items; ++i) storeAccess(bytes, labels::itemAccess(i), model.items[i].access);
  for (std::size_t i = 0; i < model.sets.size(); ++i) {
    storeAccess(bytes, labels::setAccess(items, i), model.sets[i].access);
  }
  return bytes;
}

void storePadded(MutableBytes bytes, std::size_t offset, std::size_t size, std::string_view text) {
  fillBytes(bytes.subspan(offset, size), ' ');
  copyBytes(asBytes(text.substr(0, size)), bytes.subspan(offset));
}

std::string_view explainCondition(std::string_view condition) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 11> kMeanings = {{
      {"JB", "its data sets were never created"},
      {"RM", "it was being changed with output deferred"},
      {"MC", "it was being created"},
      {"ME", "it was being erased"},
      {"IL", "an intrinsic-level recovery was under way"},
      {"IE", "intrinsic-level recovery was being enabled"},
      {"ID", "intrinsic-level recovery was being disabled"},
      {"CN", "DBCONV stopped and cannot go on"},
      {"CA", "DBCONV had not finished"},
      {"MV", "one of its files was being moved"},
      {"LS", "its pointers were being converted, so they may be of two forms"},
  }};
  const auto* found =
      std::find_if(kMeanings.begin(), kMeanings.end(), [&](const auto& known) { return known.first == condition; });
  return found != kMeanings.end() ? found->second : "that code is unknown";
}

}  // namespace tf
