// Finds a database's data sets beside its root file by their names, whatever a transfer has added to those.
// The root's own suffix is preferred, then its qualifier, then none. Another database's files are never taken.
#pragma once

#include <map>
#include <set>

#include "rootfile/model/model.h"
#include "rootfile/sets/file_names.h"

namespace tf {

class SetSearch {
 public:
  // The root need not exist. It borrows the model.
  SetSearch(FilePath root, const Model& model);

  // The set's file, then any jumbo chunks in order. A missing file, or a choice of files, is an input error.
  [[nodiscard]] std::vector<FilePath> filesOf(SetNumber set) const;
  // The files of every set. Where several could be a set's, all of them.
  [[nodiscard]] std::vector<FilePath> possibleFiles() const;

 private:
  struct Candidate {
    FilePath path;
    NameSuffix suffix;
  };
  // From best to worst.
  enum class Kinship : std::uint8_t { SameSuffix, SameQualifier, Unqualified, OtherQualifier, None };

  // Returns whether any file has a set's name under this stem.
  bool adoptStem(const std::string& stem, const std::string& rootStem);
  void chooseStem();
  void judgeQualifiers();
  [[nodiscard]] bool hasFileWith(std::string_view qualifier) const;
  [[nodiscard]] Kinship kinshipOf(const Candidate& candidate) const;
  [[nodiscard]] FilePath choose(SetNumber set, std::size_t chunk) const;

  FilePath root_;
  const Model& model_;
  std::vector<FilePath> listing_;
  std::string stem_;
  // As it is spelt, and as it is understood.
  std::string rootEnding_;
  NameSuffix rootSuffix_;
  std::map<SetNumber, std::vector<Candidate>> candidates_;
  // The qualifiers, besides the root's own, that its data sets' names may have.
  std::set<std::string> qualifiers_;
};

// Whether it opens like lines of text, as no data set or root file does.
bool opensAsText(const FilePath& path);

}  // namespace tf
