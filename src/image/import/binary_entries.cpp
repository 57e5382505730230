// Fixed-length entries as Suprtool and QUERY write them, with whatever a transfer has added to each.
#include <algorithm>

#include "core/base/text.h"
#include "image/import/end_padding.h"
#include "image/import/entry_reader.h"
#include "rootfile/model/block_layout.h"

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
  BinaryEntries(const FilePath& path, const SetImport& import)
      : file_(path),
        import_(import),
        entryBytes_(import.model.entryBytes(import.set())),
        stride_(entryBytes_),
        end_(file_.size()) {
    const ByteBuffer head = file_.head(kBinaryChunkBytes);
    skipLabels(head);
    if (const std::optional<std::size_t> stated = import.statedRecordBytes()) {
      stride_ = *stated;
      return;
    }
    // A transfer's padding is taken off only if the file makes no sense with it, or ends in more Ctrl-Zs than data
    // would.
    const std::uint64_t marks = std::max(start_, startOfRun(file_, end_, {&kDosEndMark, 1}, UINT64_MAX));
    const std::uint64_t nuls = std::max(start_, startOfRun(file_, end_, {"\0", 1}, UINT64_MAX));
    const bool endsInMarks = end_ - marks >= std::max(entryBytes_, kConvincingMarks);
    isWhole_ = !endsInMarks && detectStride(head, end_);
    if (!isWhole_ && marks < file_.size()) isWhole_ = detectStride(head, marks);
    if (!isWhole_ && nuls < file_.size() && file_.size() % kSmallestBlock == 0) isWhole_ = detectStride(head, nuls);
    const auto hasText = [&](ItemNumber item) { return import.model.item(item).type >= ItemType::P; };
    if (std::ranges::any_of(import.set().fields, hasText) && stride_ == entryBytes_) firstNul_ = nuls;
  }

  [[nodiscard]] BinaryFraming framing() const { return start_ > 0 ? BinaryFraming::Labels : framing_; }

  void adopt(Findings& findings) const {
    const std::string& set = import_.set().name;
    if (stride_ < entryBytes_)
      throw usageError("--record-bytes gives {} {} bytes, but its entry has {}", set, stride_, entryBytes_);
    if (!isWhole_) {
      throw inputError(
          "{} has {} bytes, which is no multiple of {}'s entry of {}; was it cut short, or transferred in ASCII mode? "
          "To load its whole records anyway, give --record-bytes {}={}",
          file_.path().string(), file_.size() - start_, set, entryBytes_, set, entryBytes_);
    }
    const std::string name = printable(file_.path().filename().string());
    if (framing_ == BinaryFraming::Padding) {
      findings.add(
          {kRecordLength,
           {set},
           fmt::format("{} is read as records of {} bytes{}; --record-bytes states the length", name, stride_,
                       stride_ < padded_ ? fmt::format(", but could be padded to {}", padded_) : ", with padding")});
    }
    if (end_ < file_.size() && startOfRun(file_, file_.size(), {"\0", 1}, 1) < file_.size()) {
      findings.add(
          {kExportCut,
           {set},
           fmt::format("{} ends in {} NULs, which are taken as padding; entries of nothing but NULs among them, or "
                       "a tail that was zeroed, would look the same",
                       name, file_.size() - end_)});
    } else if (firstNul_ < end_ && end_ - firstNul_ >= stride_ && !rejectsNulTail()) {
      findings.add({kExportCut,
                    {set},
                    fmt::format("{} ends in {} of nothing but NULs; did its transfer stop early? --record-bytes {}={} "
                                "confirms them",
                                name, counted((end_ - firstNul_) / stride_, "entry", "entries"), set, stride_)});
    }
  }

  [[nodiscard]] bool isBinary() const override { return true; }

  [[nodiscard]] std::string form() const override {
    return fmt::format("raw, {}-byte records{}", stride_, start_ > 0 ? ", self-describing" : "");
  }

  void read(const RecordVisitor& visit, Findings& /*findings*/) const override {
    ByteBuffer buffer(roundUp(kBinaryChunkBytes, stride_));
    std::uint64_t number = 0;
    for (std::uint64_t offset = start_; offset < end_; offset += buffer.size()) {
      buffer.resize(std::min<std::uint64_t>(buffer.size(), end_ - offset));
      file_.read(offset, buffer);
      for (std::size_t at = 0; at < buffer.size(); at += stride_) {
        const Bytes record = Bytes(buffer).subspan(at, std::min(stride_, buffer.size() - at));
        visit({++number, asText(record), record.first(std::min(entryBytes_, record.size())),
               problemOf(record, offset + at)});
      }
    }
    file_.requireUnchanged();
  }

 private:
  static constexpr std::size_t kConvincingMarks = 8;
  // XMODEM's. Those of tapes and of MPE are multiples of it.
  static constexpr std::size_t kSmallestBlock = 128;

  [[nodiscard]] bool rejectsNulTail() const { return file_.size() % kSmallestBlock == 0; }

  [[nodiscard]] std::string_view problemOf(Bytes record, std::uint64_t offset) const {
    if (offset >= firstNul_ && rejectsNulTail())
      return "the file is all NULs from here, as padding or a failed transfer leaves it; --record-bytes makes this an "
             "entry";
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
    if (sample.size() < stride) return false;
    const Bytes filler = sample.subspan(entryBytes_, stride - entryBytes_);
    for (std::size_t at = stride; at + stride <= sample.size(); at += stride) {
      if (!sameBytes(sample.subspan(at + entryBytes_, filler.size()), filler)) return false;
    }
    return isFiller(filler);
  }

  // The last record may end anywhere from `last` to the end of the file. False if no length of record lets it.
  bool detectStride(Bytes head, std::uint64_t last) {
    const auto sizeUnder = [&](std::size_t stride) { return roundUp<std::uint64_t>(last - start_, stride); };
    const auto ends = [&](std::size_t stride) { return start_ + sizeUnder(stride) <= file_.size(); };
    const bool plain = ends(entryBytes_);
    const auto settle = [&](std::size_t stride, BinaryFraming framing) {
      stride_ = stride;
      framing_ = framing;
      end_ = start_ + sizeUnder(stride);
      return true;
    };
    for (std::size_t stride = entryBytes_ + 1; stride <= roundUp(entryBytes_, kSectorBytes) + 2; ++stride) {
      const Bytes sample = head.subspan(start_, std::min<std::uint64_t>(head.size() - start_, sizeUnder(stride)));
      if (!ends(stride) || !fits(sample, stride)) continue;
      const std::uint64_t records = sizeUnder(stride) / stride;
      const std::string_view filler = asText(sample.subspan(entryBytes_, stride - entryBytes_));
      if ((filler == "\n" || filler == "\r\n") && (!plain || records > 1))
        return settle(stride, BinaryFraming::LineEnds);
      constexpr std::size_t kConvincingRecords = 4;
      // Plain entries can also divide the file, by taking padding for entries. So where both fit, several records must
      // show it.
      if (!plain || records >= kConvincingRecords) padded_ = stride;
    }
    if (padded_ == 0) return plain && settle(entryBytes_, BinaryFraming::None);
    return settle(plain && last == file_.size() ? entryBytes_ : padded_, BinaryFraming::Padding);
  }

  InputFile file_;
  SetImport import_;
  std::size_t entryBytes_;
  std::size_t stride_;
  std::uint64_t start_ = 0;
  // Without any padding.
  std::uint64_t end_;
  // Where the NULs begin that end the file, if an entry of nothing else is unlikely.
  std::uint64_t firstNul_ = UINT64_MAX;
  // The longest record that the entries could be padded to, or 0.
  std::size_t padded_ = 0;
  BinaryFraming framing_ = BinaryFraming::None;
  bool isWhole_ = true;
};

}  // namespace

std::unique_ptr<EntryReader> openBinaryExport(const FilePath& path, const SetImport& import, Findings& findings) {
  auto reader = std::make_unique<BinaryEntries>(path, import);
  reader->adopt(findings);
  return reader;
}

BinaryFraming binaryFramingOf(const FilePath& path, const SetImport& import) {
  return BinaryEntries(path, import).framing();
}

}  // namespace tf::imports
