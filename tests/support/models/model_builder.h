// Small models for tests, in a notation close to a schema's.
#pragma once

#include <string>
#include <vector>

#include "rootfile/writing/database_writer.h"

namespace tf::test {

class ModelBuilder {
 public:
  explicit ModelBuilder(std::string name = "TEST") { model_.name = std::move(name); }

  // The type is as in a schema: "X8" or "4I2".
  ModelBuilder& item(std::string name, std::string_view type);
  // A master's first field is its key. A detail's field may be "ITEM>MASTER" or "ITEM>MASTER>SORT-ITEM".
  ModelBuilder& set(std::string name, SetKind kind, const std::vector<std::string>& fields, std::uint32_t capacity = 20,
                    std::uint8_t blockingFactor = 3);
  [[nodiscard]] Model build() const;

 private:
  [[nodiscard]] ItemNumber itemNamed(std::string_view name) const;

  Model model_;
};

// The entries of each set in order, as stored bytes.
using Entries = std::vector<std::vector<std::string>>;

// Returns the root file. Throws if an entry is refused.
FilePath writeDatabase(const FilePath& folder, const Model& model, const Entries& entries, const FileForm& form = {});

// Where a media record lies in a labelled, padded file.
std::uint64_t mediaOffset(const Model& model, SetNumber set, RecordNumber record);

// A manual master OWNERS with the keys "AA", "BB" and "CC" (X2), and a detail PETS of the key and a NAME (X2).
// PETS records 1 to 5 have the keys AA, BB, AA, AA, BB. Pointers are record numbers.
struct PetShop {
  static constexpr SetNumber kOwners{1};
  static constexpr SetNumber kPets{2};
  explicit PetShop(const FilePath& folder);

  // `offset` is within the media record.
  void patchPet(unsigned record, std::size_t offset, std::string_view hex) const;
  void patchOwner(std::string_view key, std::size_t offset, std::string_view hex) const;
  [[nodiscard]] RecordNumber ownerRecord(std::string_view key) const;

  Model model;
  FilePath root;
};

}  // namespace tf::test
