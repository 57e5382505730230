// A database's files, opened read-only. Threads may share one.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "core/base/findings.h"
#include "rootfile/detection/form_detection.h"
#include "rootfile/sets/repeated_keys.h"

namespace tf {

inline constexpr FindingKind kRootCondition{"root-condition", Severity::Warning};

struct SourceOptions {
  StatedForm stated;
  // Read the data even if the root's condition is not FW.
  bool force = false;
};

class Source {
 public:
  // Reads the root and detects each set's form. A set that cannot be read fails only when it is asked for.
  Source(const FilePath& rootPath, const SourceOptions& options, Findings& findings);
  // For data sets without their root, by a checked model from schema text. Where a set's files have another blocking
  // factor or capacity than the model, model() has the files' and a warning says so.
  Source(Model model, const FilePath& folder, const SourceOptions& options, Findings& findings);

  // For a scratch copy: rootPath() becomes `origin`, and each unreadable set's message goes through `reword`.
  void presentAs(const FilePath& origin, const std::function<std::string(std::string_view)>& reword);

  // Its labels and chains are then our own work, and prove nothing.
  void markAsBuiltFromExports() { isBuiltFromExports_ = true; }

  // Without a root file, the path that it would have.
  [[nodiscard]] const FilePath& rootPath() const { return rootPath_; }
  [[nodiscard]] const RootFile& root() const { return root_; }
  [[nodiscard]] const Model& model() const { return root_.model; }
  [[nodiscard]] bool isBuiltFromExports() const { return isBuiltFromExports_; }
  [[nodiscard]] bool isReadable(SetNumber set) const { return sets_.at(indexOf(set)).dataSet.has_value(); }
  [[nodiscard]] const DataSet& dataSet(SetNumber set) const;
  // Throws one input error for all the sets that cannot be read.
  void requireAllSets() const;
  // Throws if any file has been written to since it was opened.
  void requireUnchanged() const;

  // These are worked out at their first use.
  [[nodiscard]] PointerForm pointerForm() const;
  [[nodiscard]] const RepeatedKeys& repeatedKeys(SetNumber master) const;

 private:
  struct OpenedSet {
    std::optional<DataSet> dataSet;
    std::string failure;
    std::once_flag keysChecked;
    RepeatedKeys repeatedKeys;
  };

  void openSets(const StatedForm& stated);
  void fitSets(const StatedForm& stated, Findings& findings);
  // An error from `step` becomes that set's failure.
  void forEachReadableSet(const std::function<void(SetNumber, OpenedSet&)>& step);

  FilePath rootPath_;
  std::optional<InputFile> rootFile_;
  RootFile root_;
  bool isBuiltFromExports_ = false;
  mutable std::vector<OpenedSet> sets_;
  mutable std::mutex pointerMutex_;
  mutable std::optional<PointerForm> pointerForm_;
};

// Warns if the root came without its passwords and class lists.
void warnOfMissingSecurity(const Model& model, const FilePath& root, Findings& findings);

}  // namespace tf
