#include "image/export/rejects_file.h"

#include <cmath>
#include <fstream>

#include "core/base/text.h"
#include "core/values/unicode.h"
#include "image/export/shown_values.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kRowRejected{"export-row-rejected", Severity::Fault};

constexpr std::string_view kRejectOpening = R"({"rejected_from":)";

std::string jsonString(std::string_view utf8) {
  std::string text;
  appendJsonString(utf8, text);
  return text;
}

// What JSON has no form for becomes an object that names its kind, so that no two SQL values look alike.
std::string jsonValue(const Cell& cell) {
  if (cell.isNull()) return "null";
  if (cell.kind() == Cell::Kind::Binary) return fmt::format(R"({{"hex":"{}"}})", toHex(cell.bytes()));
  if (cell.kind() == Cell::Kind::Text) {
    return validUtf8(cell.text()) == cell.text() ? jsonString(cell.text())
                                                 : fmt::format(R"({{"text_hex":"{}"}})", toHex(cell.bytes()));
  }
  if (!std::isfinite(cell.real())) return fmt::format(R"({{"real":"{}"}})", nameOfSpecialReal(cell.real()));
  std::string number;
  appendNumber(cell, number);
  return number;
}

// SQL sets no limit to a value's length, and findings are held in memory.
std::string briefly(const Cell& cell) {
  constexpr std::size_t kLongestShown = 80;
  if (cell.text().size() > kLongestShown) return fmt::format("a value of {} bytes", cell.text().size());
  return validUtf8(describe(cell));
}

bool isRejectsFile(const FilePath& path) {
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) return false;
  std::string head(kRejectOpening.size(), '\0');
  std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  return head == kRejectOpening;
}

}  // namespace

void RejectsFile::add(const SqlRow& row) {
  // It is private, since the export itself may be going down a pipe to somewhere safe.
  if (!file_) file_.emplace(path_, FileMode::Private);
  ++rows_;
  const Table& table = *row.table;
  std::vector<std::string> causes;
  for (const auto [index, cause] : row.misfits) {
    if (!losesValue(cause)) continue;
    const Column& column = table.columns[index];
    const Item& item = model_.item(model_.set(setOf(table)), fieldOf(column));
    causes.push_back(fmt::format(R"({{"column":{},"item":{},"cause":{}}})", jsonString(column.name),
                                 jsonString(item.name), jsonString(kMisfitCauseTexts.of(cause))));
    findings_.add({kRowRejected,
                   {table.sourceName},
                   fmt::format("SEQ_NO {}, column {}: {} does not fit the item {} ({}): {}; the row is in {}",
                               row.sequence, column.name, briefly(row.values[index].cell()), item.name, item.typeText(),
                               kMisfitCauseTexts.of(cause), path_.string())});
  }
  std::vector<std::string> members;
  for (ColumnIndex i = 0; i < table.columns.size(); ++i)
    members.push_back(fmt::format("{}:{}", jsonString(table.columns[i].name), jsonValue(row.values[i].cell())));
  file_->write(fmt::format("{}{},\"seq_no\":{},\"causes\":[{}],\"row\":{{{}}}}}\n", kRejectOpening,
                           jsonString(table.name), row.sequence, join(causes, ","), join(members, ",")));
}

void RejectsFile::commitWith(OutputFile& exported) {
  if (file_) file_->commit();
  exported.commit();
  if (file_ || !isRejectsFile(path_)) return;
  std::error_code error;
  std::filesystem::remove(resolvedPath(path_), error);
  if (error) throw outputError("cannot remove {}, the rejects of an earlier run: {}", path_.string(), error.message());
}

}  // namespace tf
