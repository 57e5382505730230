#include "rootfile/model/set_selection.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf {

std::vector<SetNumber> selectSets(const Model& model, std::string_view selection) {
  std::vector<SetNumber> sets;
  for (const std::string_view part : split(selection, ',')) {
    const std::optional<SetKind> kind =
        part.starts_with('@') ? kSetKindLetters.find(upperCase(part.substr(1))) : std::nullopt;
    if (part != "@" && !kind) sets.push_back(model.findSet(trimmed(part)));
    for (const SetNumber set : model.setNumbers()) {
      if (part == "@" || model.set(set).kind == kind) sets.push_back(set);
    }
  }
  std::sort(sets.begin(), sets.end());
  sets.erase(std::unique(sets.begin(), sets.end()), sets.end());
  return sets;
}

}  // namespace tf
