// An export file as a series of entries, whatever its format.
#pragma once

#include <functional>
#include <memory>
#include <set>

#include "base/findings.h"
#include "transfer/import/export_files.h"

namespace tf::imports {

// What lies behind these references must outlive whatever is given them.
struct SetImport {
  const Model& model;
  SetNumber number;
  const ImportOptions& options;
  // The masters whose keys some CSV file gives as stored bytes. All files are opened before any is read, so that a
  // master and its details agree on it.
  std::shared_ptr<std::set<SetNumber>> keysAsBytes;

  [[nodiscard]] const Set& set() const { return model.set(number); }
};

// Its views are valid during the call that is given it.
struct ExportRecord {
  // Of its first line, or in a binary file of the record, from 1.
  std::uint64_t number = 0;
  std::string_view original;
  Bytes entry;
  // Why there is no entry. Empty if there is one.
  std::string_view problem;
};

using RecordVisitor = std::function<void(const ExportRecord&)>;

class EntryReader {
 public:
  virtual ~EntryReader() = default;

  [[nodiscard]] virtual bool isBinary() const = 0;
  // How the file is read, for a report.
  [[nodiscard]] virtual std::string form() const = 0;
  // Streams the whole file, and can do so again. Throws an input error if the file has changed.
  virtual void read(const RecordVisitor& visit, Findings& findings) const = 0;
};

// These detect the file's form, and throw an input error if it cannot be an export of the set.
std::unique_ptr<EntryReader> openBinaryExport(const FilePath& path, const SetImport& import, Findings& findings);
// Null if the file's name gives no format and its contents are not delimited text.
std::unique_ptr<EntryReader> openTextExport(const ExportFile& file, const SetImport& import, Findings& findings);

}  // namespace tf::imports
