// Works out whether a set's files have user labels and padded blocks. docs/getting-data.md gives the method.
#pragma once

#include <optional>
#include <vector>

#include "rootfile/root/root_file.h"
#include "rootfile/sets/data_set.h"

namespace tf {

enum class Presence : std::uint8_t { Absent, Present };
inline constexpr auto kPresenceNames = enumNames<Presence>("no", "yes");

// What the user states, in place of detection.
struct StatedForm {
  std::optional<Presence> labels;
  std::optional<Presence> padding;
  std::optional<PointerForm> pointers;
};

std::vector<SetForm> possibleForms(const Model& model, SetNumber set, const SetFiles& files, const StatedForm& stated);

// It borrows the root.
class FormDetector {
 public:
  FormDetector(const RootFile& root, const StatedForm& stated);

  // The sets of one database usually share a form, so add them all before choosing for any.
  void add(SetNumber set, const SetFiles& files);
  // Throws an input error if the files are cut short, or can be read in two ways that differ.
  [[nodiscard]] DataSet choose(SetNumber set) const;

 private:
  struct Candidate {
    DataSet dataSet;
    int evidence;
  };
  // +1 for present, -1 for absent, 0 for no opinion.
  struct Vote {
    int labels = 0;
    int padding = 0;
  };

  [[nodiscard]] int agreement(const DataSet& dataSet) const;
  static Vote voteOf(const DataSet& dataSet);

  const RootFile& root_;
  StatedForm stated_;
  std::vector<std::vector<Candidate>> candidates_;
  std::vector<Vote> votes_;
};

// `sets` has an element for each set, null if it cannot be read. Where no chain tells, the root's version decides.
// Throws an input error if two forms do equally well and lead to different records.
PointerForm detectPointerForm(const Model& model, const std::vector<const DataSet*>& sets);

}  // namespace tf
