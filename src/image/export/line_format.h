// Entries as lines of text. A format appends to a string, and knows no file.
#pragma once

#include "core/plan/row_codec.h"
#include "image/export/entry_store.h"
#include "image/export/export_losses.h"
#include "image/export/export_options.h"

namespace tf {

// It borrows what it was made from.
class LineFormat {
 public:
  virtual ~LineFormat() = default;

  // What comes before the first entry.
  virtual std::string opening() { return ""; }
  // False if the line would lack one of the row's values.
  virtual bool carries(const SqlRow& row) = 0;
  // Without the line's end.
  virtual void append(const StoredEntry& entry, std::string& line) = 0;
  [[nodiscard]] const ExportLosses& losses() const { return losses_; }

 protected:
  ExportLosses& tally() { return losses_; }

 private:
  ExportLosses losses_;
};

std::unique_ptr<LineFormat> csvLines(const Table& table, const ExportOptions& options);
std::unique_ptr<LineFormat> jsonLines(const Table& table, const ExportOptions& options);
std::unique_ptr<LineFormat> eloquenceLines(const Model& model, const Set& set, const ExportOptions& options);

}  // namespace tf
