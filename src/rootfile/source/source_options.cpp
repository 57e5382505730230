#include "rootfile/source/source_options.h"

#include <set>

#include "core/base/text.h"

namespace tf {
namespace {

std::string summarise(const std::set<bool>& seen, bool otherwise) {
  if (seen.size() > 1) return "mixed";
  return (seen.empty() ? otherwise : *seen.begin()) ? "yes" : "no";
}

}  // namespace

void addSourceOptions(CommandLine& commandLine, SourceOptions& options, std::string_view forceAlso) {
  commandLine.flag("--force",
                   fmt::format("Read the data even if the root file's condition is not FW{}{}",
                               forceAlso.empty() ? "" : ", and ", forceAlso),
                   options.force);
  commandLine.choice({"--labels", "WORD", "Whether data sets begin with a user label, if detection cannot tell"},
                     kPresenceNames, options.stated.labels);
  commandLine.choice({"--padding", "WORD", "Whether blocks are padded to 256 bytes, if detection cannot tell"},
                     kPresenceNames, options.stated.padding);
  commandLine.choice({"--pointers", "FORM", "The pointer form, if detection cannot tell"}, kPointerFormNames,
                     options.stated.pointers);
}

SourceForm SourceForm::of(const Source& source) {
  std::set<bool> labelled;
  std::set<bool> padded;
  std::size_t jumboSets = 0;
  for (const SetNumber set : source.model().setNumbers()) {
    const DataSet& dataSet = source.dataSet(set);
    if (dataSet.files().control) {
      ++jumboSets;
    } else {
      labelled.insert(dataSet.form().labelled != LabelledFiles::None);
    }
    if (dataSet.layout().blockBytes() % kSectorBytes != 0) padded.insert(dataSet.form().padded);
  }
  return {fmt::format("C{}", source.model().rootVersion), summarise(labelled, source.root().hasLabels),
          summarise(padded, true), std::string(kPointerFormNames.of(source.pointerForm())), jumboSets};
}

std::string SourceForm::text() const {
  return fmt::format("root version {}, labels {}, padding {}, pointers {}{}", rootVersion, labels, padding, pointers,
                     jumboSets > 0 ? ", " + counted(jumboSets, "jumbo set") : "");
}

Json SourceForm::json() const {
  return Json::object({{"root_version", rootVersion},
                       {"labels", labels},
                       {"padding", padding},
                       {"pointers", pointers},
                       {"jumbo_sets", jumboSets}});
}

}  // namespace tf
