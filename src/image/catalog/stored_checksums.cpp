#include "image/catalog/stored_checksums.h"

#include "core/base/json.h"
#include "core/base/version.h"

namespace tf {
namespace {

constexpr std::string_view kChecksumDocument = "checksums";
constexpr int kChecksumFormatVersion = 1;

}  // namespace

ChecksumRecord takeChecksums(const Model& model, const std::string& tiFile) {
  return {checksumsOf(model), tiFile, std::string(productVersion()), catalogTimestamp()};
}

Json checksumsToJson(const ChecksumRecord& record) {
  return Json::object({{"item_sum", record.sums.items},
                       {"set_sum", record.sums.sets},
                       {"path_sum", record.sums.paths},
                       {"fingerprint", record.sums.fingerprint},
                       {"structure_fingerprint", record.sums.structure},
                       {"ti_file", record.tiFile},
                       {"version", record.version},
                       {"timestamp", record.timestamp}});
}

ChecksumRecord readChecksums(const Target& target, Connection& connection, const StoredCatalog& catalog) {
  const std::string text = Catalog(target, connection, catalog.schema).document(kChecksumDocument);
  if (text.empty()) return {checksumsOf(catalog.model)};
  const std::string origin = "the checksum record in the catalog of " + target.description();
  const Json json = Json::parse(text, origin);
  if (const int version = json["format_version"].integer<int>(1); version > kChecksumFormatVersion) {
    throw inputError("{} has format version {}, and this TurboFerry reads up to {}; use a newer one", origin, version,
                     kChecksumFormatVersion);
  }
  return {{json["item_sum"].integer<std::uint64_t>(), json["set_sum"].integer<std::uint64_t>(),
           json["path_sum"].integer<std::uint64_t>(), json["fingerprint"].text(), json["structure_fingerprint"].text()},
          json["ti_file"].text(),
          json["version"].text(),
          json["timestamp"].text()};
}

void storeChecksums(const Target& target, Connection& connection, const StoredCatalog& catalog,
                    const ChecksumRecord& record) {
  Json json = checksumsToJson(record);
  json.set("format_version", kChecksumFormatVersion);
  Catalog(target, connection, catalog.schema).storeDocument(kChecksumDocument, json);
}

}  // namespace tf
