// The checksums that otsetchecksum leaves in a catalog.
#pragma once

#include "core/base/json.h"
#include "image/catalog/stored_catalog.h"
#include "rootfile/model/checksums.h"

namespace tf {

struct ChecksumRecord {
  Checksums sums;
  // The file that they were taken from. Empty if they are those of the catalog's own model.
  std::string tiFile;
  // Of the product that took them, and when. Empty if none are stored.
  std::string version;
  std::string timestamp;
};

// As of now. `tiFile` is empty for the catalog's own model.
ChecksumRecord takeChecksums(const Model& model, const std::string& tiFile);

// Where none have been set, those of the catalog's model. Throws an input error for a damaged or newer record.
ChecksumRecord readChecksums(const Target& target, Connection& connection, const StoredCatalog& catalog);
// It needs a transaction.
void storeChecksums(const Target& target, Connection& connection, const StoredCatalog& catalog,
                    const ChecksumRecord& record);

Json checksumsToJson(const ChecksumRecord& record);

}  // namespace tf
