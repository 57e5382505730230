// An export file as a series of entries, whatever its format.
#pragma once

#include <functional>
#include <memory>
#include <set>

#include "core/base/findings.h"
#include "image/import/export_files.h"

namespace tf::imports {

// The file may have lost its end.
inline constexpr FindingKind kExportCut{"export-cut", Severity::Warning};

// What opening one file tells of the others. All are opened before any is read.
struct SharedFacts {
  // The masters whose keys some CSV file gives as stored bytes. A master and its details must agree on it.
  std::set<SetNumber> keysAsBytes;
  // The names in --skip-columns that some file has.
  std::set<std::string> skippedColumns;
};

// What lies behind these references must outlive whatever is given them.
struct SetImport {
  const Model& model;
  SetNumber number;
  const ImportOptions& options;
  std::shared_ptr<SharedFacts> shared;

  [[nodiscard]] const Set& set() const { return model.set(number); }
  [[nodiscard]] std::optional<std::size_t> statedRecordBytes() const;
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
  [[nodiscard]] virtual bool hasHeading() const { return false; }
  // Streams the whole file, and can do so again. Throws an input error if the file has changed.
  virtual void read(const RecordVisitor& visit, Findings& findings) const = 0;
};

// What stands between a binary file's entries, or ahead of them.
enum class BinaryFraming : std::uint8_t { None, LineEnds, Padding, Labels };
BinaryFraming binaryFramingOf(const FilePath& path, const SetImport& import);

// These detect the file's form, and throw an input error if it cannot be an export of the set.
std::unique_ptr<EntryReader> openBinaryExport(const FilePath& path, const SetImport& import, Findings& findings);
std::unique_ptr<EntryReader> openExport(const ExportFile& file, const SetImport& import, Findings& findings);

}  // namespace tf::imports
