// The rows that an export could not hold, each whole, as a line of JSON.
#pragma once

#include "core/base/findings.h"
#include "core/base/output_file.h"
#include "image/export/sql_row.h"
#include "rootfile/model/model.h"

namespace tf {

// The file is made only if there are such rows. It borrows the model and the findings.
class RejectsFile {
 public:
  RejectsFile(FilePath path, const Model& model, Findings& findings)
      : path_(std::move(path)), model_(model), findings_(findings) {}

  // Also reports a fault for each value that is to blame.
  void add(const SqlRow& row);
  [[nodiscard]] std::uint64_t rows() const { return rows_; }
  [[nodiscard]] const FilePath& path() const { return path_; }
  // Commits both files, so that the export is never in place without its rejects. If there are none, it removes those
  // of an earlier run.
  void commitWith(OutputFile& exported);

 private:
  FilePath path_;
  const Model& model_;
  Findings& findings_;
  std::optional<OutputFile> file_;
  std::uint64_t rows_ = 0;
};

}  // namespace tf
