#include "rootfile/tape/tape_index.h"

#include <map>

#include "core/base/text.h"
#include "rootfile/tape/archive_kinds.h"
#include "rootfile/tape/tape_directory.h"

namespace tf {
namespace {

constexpr FindingKind kTapeEnd{"tape-end", Severity::Warning};
constexpr FindingKind kTapeUnlisted{"tape-unlisted", Severity::Warning};

constexpr std::size_t kTrailerLastFileWhole = 21 * kHalfword;
constexpr std::size_t kTrailerLastReel = 22 * kHalfword;
constexpr std::string_view kOneReelAdvice = "a database must lie on one reel, so store it alone or on a longer tape";

// The records up to a mark, or up to where reading stops.
struct TapeSection {
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;
  std::uint64_t records = 0;
  std::size_t longestRecord = 0;
  ByteBuffer firstSector;
  std::string firstError;
  TapeObject end;

  [[nodiscard]] bool isTrailer() const {
    return asText(firstSector).starts_with(kStoreSignature) && bytes >= kTrailerLastReel + kHalfword;
  }
};

class TapeIndexer {
 public:
  TapeIndexer(const InputFile& tape, Findings& findings, Progress& progress)
      : tape_(tape), reader_(tape), findings_(findings), progress_(progress) {}

  TapeIndex run() && {
    progress_.begin("Reading the tape", tape_.size(), "bytes");
    TapeDirectory directory = readTapeDirectory(tape_, reader_);
    recordBytes_ = directory.recordBytes;
    for (StoredName& name : directory.names) {
      placeByName_.emplace(name.text(), index_.files.size());
      index_.files.push_back({std::move(name)});
    }
    while (readSection()) {
    }
    for (std::size_t place = 0; place < index_.files.size(); ++place) {
      TapeFile& file = index_.files[place];
      if (placeByName_.at(file.name.text()) != place) file.problem = "the directory lists this name twice";
      if (!file.name.isValid()) file.problem = "this is not an MPE name";
    }
    progress_.clear();
    return std::move(index_);
  }

 private:
  TapeSection scanSection() {
    TapeSection section{reader_.offset()};
    for (section.end = reader_.next(); section.end.hasData(); section.end = reader_.next()) {
      const Bytes data = section.end.data;
      const Bytes wanted = data.first(std::min(data.size(), kSectorBytes - section.firstSector.size()));
      section.firstSector.insert(section.firstSector.end(), wanted.begin(), wanted.end());
      section.bytes += data.size();
      ++section.records;
      section.longestRecord = std::max(section.longestRecord, data.size());
      if (section.end.kind == TapeObject::Kind::BadRecord && section.firstError.empty()) {
        section.firstError = describeStop(section.end);
      }
      progress_.advance(data.size());
    }
    if (section.end.kind != TapeObject::Kind::Mark) section.firstError = describeStop(section.end);
    return section;
  }

  // False after the last one.
  bool readSection() {
    const TapeSection section = scanSection();
    if (section.isTrailer()) {
      readTrailer(section);
      return false;
    }
    if (section.bytes > 0) addFile(section);
    if (section.end.kind == TapeObject::Kind::Mark) return true;
    warn(kTapeEnd, "has no trailer: " + section.firstError);
    markAbsentUpTo(index_.files.size(), "it is out of reach: " + section.firstError);
    return false;
  }

  void addFile(const TapeSection& section) {
    std::optional<FileLabel> label;
    if (section.firstSector.size() == kSectorBytes) label = FileLabel::read(section.firstSector);
    const std::string labelName = label ? label->name.text() : "";
    if (const auto listed = placeByName_.find(labelName); listed != placeByName_.end() && listed->second > next_) {
      markAbsentUpTo(listed->second, fmt::format("the directory lists it, but the tape goes on with {}; is this a "
                                                 "later reel of several? If so, {}",
                                                 labelName, kOneReelAdvice));
    }
    if (next_ == index_.files.size()) {
      if (unlisted_++ == 0)
        warn(kTapeUnlisted, fmt::format("has a file at byte {} that its directory omits", section.offset));
      return;
    }
    TapeFile& file = index_.files[next_++];
    file.offset = section.offset;
    file.storedBytes = section.bytes;
    file.isWhole = section.firstError.empty();
    file.problem = section.firstError;
    if (label && label->name == file.name) {
      file.label = label;
      if (file.isWhole) checkRecordLengths(section, *label, file);
    } else if (file.isWhole) {
      file.problem = label && label->name.isValid()
                         ? fmt::format("its file label names {}, unlike the directory", labelName)
                         : "it does not open with a file label that bears its name";
      if (next_ == 1) file.problem += "; is this a later reel of several?";
    }
  }

  // Short records alone may only mean that a copy was blocked anew.
  void checkRecordLengths(const TapeSection& section, const FileLabel& label, TapeFile& file) const {
    if (section.records < 2 || section.longestRecord >= recordBytes_ || !label.contradiction(UINT64_MAX).empty())
      return;
    const bool lacksBytes = section.bytes < label.dataEnd() || section.bytes % kSectorBytes != 0;
    if (!lacksBytes || section.records != divideRoundingUp<std::uint64_t>(label.dataEnd(), recordBytes_)) return;
    file.problem = fmt::format(
        "its tape records have at most {} bytes, where the header gives {}; was the tape copied "
        "with too small a buffer?",
        section.longestRecord, recordBytes_);
  }

  void readTrailer(const TapeSection& trailer) {
    index_.continuesOnAnotherReel = load16(trailer.firstSector, kTrailerLastReel) == 0;
    if (load16(trailer.firstSector, kTrailerLastFileWhole) == 0 && next_ > 0 && unlisted_ == 0) {
      TapeFile& last = index_.files[next_ - 1];
      last.isWhole = false;
      last.problem = fmt::format("it continues on another reel; {}", kOneReelAdvice);
    }
    if (index_.continuesOnAnotherReel) warn(kTapeEnd, "is one reel of several, and not the last");
    markAbsentUpTo(index_.files.size(), index_.continuesOnAnotherReel
                                            ? fmt::format("it is on a later reel; {}", kOneReelAdvice)
                                            : "the directory lists it, but the tape ends without it");
    if (const TapeObject more = reader_.nextAfterMarks(); more.hasData()) {
      warn(kTapeUnlisted, fmt::format("goes on after its trailer, at byte {}, and that part is not read", more.offset));
    }
  }

  void markAbsentUpTo(std::size_t place, const std::string& problem) {
    for (; next_ < place; ++next_) index_.files[next_].problem = problem;
  }

  void warn(FindingKind kind, std::string_view message) {
    findings_.add({kind, {}, fmt::format("{} {}", tape_.path().string(), message)});
  }

  const InputFile& tape_;
  SimhReader reader_;
  Findings& findings_;
  Progress& progress_;
  TapeIndex index_;
  std::size_t recordBytes_ = 0;
  std::map<std::string, std::size_t> placeByName_;
  // The directory entry whose file should come next.
  std::size_t next_ = 0;
  std::uint64_t unlisted_ = 0;
};

}  // namespace

TapeIndex indexTape(const InputFile& tape, Findings& findings, Progress& progress) {
  return TapeIndexer(tape, findings, progress).run();
}

}  // namespace tf
