// Fixed-length entries as Suprtool and QUERY write them, with whatever a transfer has added to each.
#include <algorithm>

#include "base/text.h"
#include "rootfile/block_layout.h"
#include "transfer/import/entry_reader.h"

namespace tf::imports {
namespace {

constexpr FindingKind kRecordLength{"export-record-length", Severity::Warning};
constexpr std::size_t kBinaryChunkBytes = std::size_t{1} << 20;

// A self-describing file's labels: ten reserved ones, the fields' in reverse order, then the header.
namespace self_describing {
constexpr std::size_t kFirstHeader = 11;
constexpr std::size_t kMostLabels = 255;
constexpr std::size_t kRecordBytes = 8;
constexpr std::size_t kFieldCount = 10;
constexpr std::size_t kFieldsPerLabel = 8;
constexpr std::size_t kDescriptorBytes = 30;
constexpr std::size_t kNameBytes = 16;
constexpr std::size_t kFieldOffset = 18;

// It begins with a version such as " A.00.00".
bool isHeader(Bytes label) {
  const std::string_view text = asText(label);
  return text[0] == ' ' && isLetter(text[1]) && text[2] == '.' && text[5] == '.' && isDigit(text[3]) &&
         isDigit(text[4]) && isDigit(text[6]) && isDigit(text[7]) && load16(label, kFieldCount + 4) == kFieldsPerLabel;
}
}  // namespace self_describing

class BinaryEntries final : public EntryReader {
 public:
  BinaryEntries(const FilePath& path, const SetImport& import, Findings& findings)
      : file_(path), import_(import), entryBytes_(import.model.entryBytes(import.set())), stride_(entryBytes_) {
    const ByteBuffer head = file_.head(kBinaryChunkBytes);
    skipLabels(head);
    for (const auto& [set, bytes] : statedRecordBytes(import.options)) {
      if (import.model.findSet(set) != import.number) continue;
      stride_ = bytes;
      return;
    }
    detectStride(Bytes(head).subspan(start_), findings);
  }

  [[nodiscard]] bool isBinary() const override { return true; }

  [[nodiscard]] std::string form() const override {
    return fmt::format("raw, {}-byte records{}", stride_, start_ > 0 ? ", self-describing" : "");
  }

  void read(const RecordVisitor& visit, Findings& /*findings*/) const override {
    ByteBuffer buffer(roundUp(kBinaryChunkBytes, stride_));
    std::uint64_t number = 0;
    for (std::uint64_t offset = start_; offset < file_.size(); offset += buffer.size()) {
      buffer.resize(std::min<std::uint64_t>(buffer.size(), file_.size() - offset));
      file_.read(offset, buffer);
      for (std::size_t at = 0; at < buffer.size(); at += stride_) {
        const Bytes record = Bytes(buffer).subspan(at, std::min(stride_, buffer.size() - at));
        visit({++number, asText(record), record.first(std::min(entryBytes_, record.size())), problemOf(record)});
      }
    }
    file_.requireUnchanged();
  }

 private:
  [[nodiscard]] std::string_view problemOf(Bytes record) const {
    if (record.size() < stride_) return "the file ends inside this record";
    return isFiller(record.subspan(entryBytes_)) ? "" : "what follows the entry is neither padding nor a line end";
  }

  static bool isFiller(Bytes tail) {
    std::string_view text = asText(tail);
    if (text.ends_with('\n')) text.remove_suffix(text.ends_with("\r\n") ? 2 : 1);
    return allBytesAre(asBytes(text), ' ') || allBytesAre(asBytes(text), 0);
  }

  void skipLabels(Bytes head) {
    for (std::size_t label = self_describing::kFirstHeader;
         label < std::min(self_describing::kMostLabels, head.size() / kSectorBytes); ++label) {
      const Bytes header = head.subspan(label * kSectorBytes, kSectorBytes);
      if (!self_describing::isHeader(header)) continue;
      if (load16(header, self_describing::kRecordBytes) != entryBytes_) {
        throw inputError("{} describes records of {} bytes, but an entry of {} has {}; export whole entries",
                         file_.path().string(), load16(header, self_describing::kRecordBytes), import_.set().name,
                         entryBytes_);
      }
      const std::size_t fields =
          std::min<std::size_t>(load16(header, self_describing::kFieldCount), label * self_describing::kFieldsPerLabel);
      for (std::size_t i = 0; i < fields; ++i)
        checkField(head.subspan((label - 1 - i / self_describing::kFieldsPerLabel) * kSectorBytes +
                                i % self_describing::kFieldsPerLabel * self_describing::kDescriptorBytes));
      start_ = (label + 1) * kSectorBytes;
      return;
    }
  }

  void checkField(Bytes descriptor) const {
    const std::string_view name = trimmed(asText(descriptor.first(self_describing::kNameBytes)));
    const std::size_t offset = load16(descriptor, self_describing::kFieldOffset);
    const Set& set = import_.set();
    for (std::size_t i = 0; i < set.fields.size(); ++i) {
      const std::size_t expected = import_.model.extent(set, numberAt<FieldNumber>(i)).offset;
      if (sameIgnoringCase(name, import_.model.item(set.fields[i]).name) && offset != expected) {
        throw inputError("{} has {} at byte {}, but {} has it at byte {}; export whole entries", file_.path().string(),
                         name, offset, set.name, expected);
      }
    }
  }

  // Whether every record in the sample has the same filler behind its entry.
  [[nodiscard]] bool fits(Bytes sample, std::size_t stride) const {
    if ((file_.size() - start_) % stride != 0 || sample.size() < stride) return false;
    const Bytes filler = sample.subspan(entryBytes_, stride - entryBytes_);
    for (std::size_t at = stride; at + stride <= sample.size(); at += stride) {
      if (!sameBytes(sample.subspan(at + entryBytes_, filler.size()), filler)) return false;
    }
    return isFiller(filler);
  }

  void detectStride(Bytes sample, Findings& findings) {
    constexpr std::size_t kConvincingRecords = 4;
    const std::uint64_t size = file_.size() - start_;
    const bool plain = size % entryBytes_ == 0;
    std::size_t padded = 0;
    for (std::size_t stride = entryBytes_ + 1; stride <= roundUp(entryBytes_, kSectorBytes) + 2; ++stride) {
      if (!fits(sample, stride) || (plain && size / stride < kConvincingRecords)) continue;
      const std::string_view filler = asText(sample.subspan(entryBytes_, stride - entryBytes_));
      if (filler == "\n" || filler == "\r\n") {
        stride_ = stride;
        return;
      }
      // A shorter record can fit as well, by taking padding for entries.
      padded = stride;
    }
    const std::string& set = import_.set().name;
    if (padded == 0 && !plain) {
      throw inputError(
          "{} has {} bytes, which is no multiple of {}'s entry of {}; was it cut short, or transferred in ASCII mode? "
          "To load its whole records anyway, give --record-bytes {}={}",
          file_.path().string(), size, set, entryBytes_, set, entryBytes_);
    }
    if (padded == 0) return;
    stride_ = plain ? entryBytes_ : padded;
    findings.add({kRecordLength,
                  {set},
                  fmt::format("{} is read as records of {} bytes{}; --record-bytes states the length",
                              file_.path().filename().string(), stride_,
                              plain ? fmt::format(", but could be padded to {}", padded) : ", with padding")});
  }

  InputFile file_;
  SetImport import_;
  std::size_t entryBytes_;
  std::size_t stride_;
  std::size_t start_ = 0;
};

}  // namespace

std::unique_ptr<EntryReader> openBinaryExport(const FilePath& path, const SetImport& import, Findings& findings) {
  return std::make_unique<BinaryEntries>(path, import, findings);
}

}  // namespace tf::imports
