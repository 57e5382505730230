#include "image/import/reject_file.h"

#include "core/base/text.h"

namespace tf::imports {
namespace {

constexpr FindingKind kRejectedLine{"export-line-rejected", Severity::Fault};
constexpr FindingKind kRejectsKept{"export-rejects", Severity::Note};
constexpr std::uint64_t kRejectsListed = 20;

}  // namespace

RejectFile::RejectFile(FilePath path, const FilePath& source, std::string set, bool binary, Findings& findings)
    : path_(std::move(path)),
      source_(printable(source.filename().string())),
      set_(std::move(set)),
      binary_(binary),
      findings_(findings) {}

void RejectFile::add(const ExportRecord& record, std::string_view reason) {
  if (!file_) file_.emplace(path_);
  const std::string where = fmt::format("{} {}: {}", binary_ ? "record" : "line", record.number, printable(reason));
  file_->write(
      fmt::format("# {}\n{}\n", where, binary_ ? toHex(asBytes(record.original)) : std::string(record.original)));
  if (++count_ <= kRejectsListed) findings_.add({kRejectedLine, {set_}, fmt::format("{} {}", source_, where)});
}

FilePath RejectFile::commit() {
  if (!file_) return {};
  file_->commit();
  findings_.add({kRejectsKept,
                 {set_},
                 fmt::format("{} holds {} of {}", path_.string(),
                             counted(count_, binary_ ? "rejected record" : "rejected line"), source_),
                 count_});
  return path_;
}

}  // namespace tf::imports
