// Keeps the records of one export that could not be loaded, each under a comment with its number and reason.
#pragma once

#include "core/base/output_file.h"
#include "image/import/entry_reader.h"

namespace tf::imports {

class RejectFile {
 public:
  // No file is made until there is something to keep. A binary record is kept in hex.
  RejectFile(FilePath path, const FilePath& source, std::string set, bool binary, Findings& findings);

  void add(const ExportRecord& record, std::string_view reason);
  [[nodiscard]] std::uint64_t count() const { return count_; }
  // Returns the file's path, which is empty if nothing was rejected.
  FilePath commit();

 private:
  FilePath path_;
  std::string source_;
  std::string set_;
  bool binary_;
  Findings& findings_;
  std::optional<OutputFile> file_;
  std::uint64_t count_ = 0;
};

}  // namespace tf::imports
