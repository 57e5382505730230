#include "rootfile/sets/set_search.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "rootfile/sets/set_files.h"

namespace tf {

bool opensAsText(const FilePath& path) {
  constexpr std::uint64_t kSampleBytes = 4096;
  if (::access(path.c_str(), R_OK) != 0) return false;
  const ByteBuffer opening = InputFile(path).head(kSampleBytes);
  const auto isText = [](std::uint8_t byte) { return byte >= ' ' || (byte >= '\t' && byte <= '\r') || byte == 0x1A; };
  // A full block of text entries would pass, but for its bit map.
  return !opening.empty() && opening[0] < 0xF0 && std::ranges::all_of(opening, isText);
}

SetSearch::SetSearch(FilePath root, const Model& model) : root_(std::move(root)), model_(model) {
  const FilePath folder = root_.parent_path();
  if (::access((folder / ".").c_str(), R_OK) == 0) {
    listing_ = entriesOfKind(folder, EntryKind::File);
  } else {
    // A folder may let its files be opened but not listed.
    for (const SetNumber set : model.setNumbers()) {
      std::error_code ignored;
      const FilePath first = folder / setFileName(root_.filename().string(), set);
      FilePath path = first;
      for (std::size_t i = 0; exists(path, ignored); path = chunkFileName(first.string(), i++))
        listing_.push_back(path);
    }
  }
  chooseStem();
  judgeQualifiers();
}

bool SetSearch::adoptStem(const std::string& stem, const std::string& rootStem) {
  const std::string rootName = root_.filename().string();
  stem_ = stem;
  rootEnding_ = rootName.substr(rootStem.size());
  rootSuffix_ = NameSuffix::after(rootStem, rootName).value_or(NameSuffix{});
  candidates_.clear();
  std::map<std::string, SetNumber> setByName;
  for (const SetNumber set : model_.setNumbers()) setByName[upperCase(setFileName(stem, set))] = set;
  for (const FilePath& path : listing_) {
    const std::string name = path.filename().string();
    const auto named = setByName.find(upperCase(name.substr(0, stem.size() + 2)));
    std::optional<NameSuffix> suffix = named != setByName.end() ? NameSuffix::after(named->first, name) : std::nullopt;
    // A B-tree file holds no entries.
    if (!suffix || (suffix->text + ".").find(".IDX.") != std::string::npos) continue;
    if (suffix->chunk == rootSuffix_.chunk) suffix->chunk = 0;
    if (suffix->text != rootSuffix_.text && !suffix->text.empty() && opensAsText(path)) continue;
    candidates_[named->second].push_back({path, *suffix});
  }
  return !candidates_.empty();
}

// The files may have been renamed along with the root, or the root alone.
void SetSearch::chooseStem() {
  const std::string name = root_.filename().string();
  for (std::size_t length = name.size(); length > 0; --length) {
    if (length < name.size() && isLetterOrDigit(name[length])) continue;
    const std::string stem = name.substr(0, length);
    if (adoptStem(stem, stem) && hasFileWith(rootSuffix_.qualifier)) return;
  }
  const std::string stem = stemOf(root_);
  if (!adoptStem(model_.name, stem)) adoptStem(stem, stem);
}

bool SetSearch::hasFileWith(std::string_view qualifier) const {
  return std::ranges::any_of(candidates_, [&](const auto& ofSet) {
    return std::ranges::any_of(ofSet.second, [&](const Candidate& file) { return file.suffix.qualifier == qualifier; });
  });
}

void SetSearch::judgeQualifiers() {
  std::error_code ignored;
  std::set<std::string> ofOtherRoots;
  for (const FilePath& path : exists(root_, ignored) ? listing_ : std::vector<FilePath>{}) {
    const std::optional<NameSuffix> suffix = NameSuffix::after(stem_, path.filename().string());
    if (suffix && path.filename() != root_.filename() && !opensAsText(path)) ofOtherRoots.insert(suffix->qualifier);
  }
  const bool hasOwn = hasFileWith(rootSuffix_.qualifier);
  // A spare copy of a root, such as MUSIC.bak, has no sets of its own and shares the original's.
  if (!hasOwn || !ofOtherRoots.contains("")) qualifiers_.insert("");
  const bool hasAny = hasOwn || hasFileWith("");
  for (const auto& [set, files] : candidates_) {
    for (const Candidate& file : files) {
      const std::string& qualifier = file.suffix.qualifier;
      if (qualifier.empty() || qualifier == rootSuffix_.qualifier || ofOtherRoots.contains(qualifier)) continue;
      // MUSIC02.OLD does not stand in for a missing MUSIC02, nor does one group's file for another's.
      if (isGroupAndAccount(qualifier) ? !isGroupAndAccount(rootSuffix_.qualifier) : !hasAny)
        qualifiers_.insert(qualifier);
    }
  }
}

SetSearch::Kinship SetSearch::kinshipOf(const Candidate& candidate) const {
  const NameSuffix& suffix = candidate.suffix;
  if (suffix.text == rootSuffix_.text) return Kinship::SameSuffix;
  if (suffix.qualifier == rootSuffix_.qualifier) return Kinship::SameQualifier;
  if (!qualifiers_.contains(suffix.qualifier)) return Kinship::None;
  return suffix.qualifier.empty() ? Kinship::Unqualified : Kinship::OtherQualifier;
}

FilePath SetSearch::choose(SetNumber set, std::size_t chunk) const {
  const std::string& setName = model_.set(set).name;
  const std::string bare = chunk == 0 ? setFileName(stem_, set) : chunkFileName(setFileName(stem_, set), chunk - 1);
  FilePath expected = root_.parent_path() / (bare + rootEnding_);
  std::map<Kinship, std::vector<FilePath>> ranked;
  if (const auto files = candidates_.find(set); files != candidates_.end()) {
    for (const Candidate& file : files->second) {
      if (file.suffix.chunk == chunk) ranked[kinshipOf(file)].push_back(file.path);
    }
  }
  if (ranked.empty() || ranked.begin()->first == Kinship::None) {
    std::error_code ignored;
    throw inputError(
        "{} ({}) is missing; every data set must be {}{}", expected.string(), setName,
        exists(root_, ignored) ? "beside the root file" : "in this folder",
        ranked.empty() ? ""
                       : fmt::format(", and {} seems to belong to another copy", listOfPaths(ranked.begin()->second)));
  }
  const auto& [kinship, best] = *ranked.begin();
  if (best.size() > 1) {
    // The root's version number says nothing of a data set's.
    for (const FilePath& exact : {expected, root_.parent_path() / bare}) {
      if (std::ranges::count(best, exact) > 0 && exact.filename().string().find(';') == std::string::npos) return exact;
    }
    throw inputError("{} and {} {}; remove the one that does not belong", best[0].string(), best[1].string(),
                     sameIgnoringCase(best[0].string(), best[1].string()) ? "differ only in letter case"
                                                                          : "could each be " + setName);
  }
  if (kinship == Kinship::OtherQualifier && qualifiers_.size() - qualifiers_.count("") > 1) {
    throw inputError("{} could be {}, but the folder has data sets under several names: {}; keep one database's there",
                     best[0].string(), setName, join({qualifiers_.upper_bound(""), qualifiers_.end()}, ", "));
  }
  return best[0];
}

std::vector<FilePath> SetSearch::filesOf(SetNumber set) const {
  std::vector<FilePath> files{choose(set, 0)};
  std::set<std::size_t> chunks;
  for (const Candidate& file : candidates_.at(set)) {
    if (file.suffix.chunk > 0 && kinshipOf(file) != Kinship::None) chunks.insert(file.suffix.chunk);
  }
  while (files.size() <= chunks.size()) files.push_back(choose(set, files.size()));
  return files;
}

std::vector<FilePath> SetSearch::possibleFiles() const {
  std::vector<FilePath> paths;
  for (const auto& [set, files] : candidates_) {
    try {
      const std::vector<FilePath> chosen = filesOf(set);
      paths.insert(paths.end(), chosen.begin(), chosen.end());
    } catch (const Error&) {
      for (const Candidate& file : files) paths.push_back(file.path);
    }
  }
  return paths;
}

}  // namespace tf
