#include "rootfile/tape/tape_index.h"

#include <algorithm>
#include <map>
#include <vector>

#include "rootfile/tape/archive_kinds.h"
#include "rootfile/tape/file_label.h"
#include "rootfile/tape/simh_reader.h"

namespace tf {
namespace {

// The opening of a classic STORE or SYSDUMP tape.
struct TapeDirectory {
  // The length of a file's tape records, but for its last, as the header gives it.
  std::size_t recordBytes = 0;
  std::vector<StoredName> names;
};

constexpr std::size_t kMaxTapeFiles = 1'000'000;
constexpr std::size_t kHeaderBlockSize = 27 * kHalfword;
constexpr std::size_t kUsualBlockHalfwords = 1024;

bool isStoreHeader(const TapeObject& object) { return asText(object.data).starts_with(kStoreSignature); }

// "the image ends at byte 1200", for an object at which reading has to stop.
std::string describeStop(const TapeObject& object) {
  switch (object.kind) {
    case TapeObject::Kind::BadRecord: return fmt::format("the record at byte {} is marked as bad", object.offset);
    case TapeObject::Kind::Garbled:
      return fmt::format("the record lengths at byte {} make no sense; was the image transferred in ASCII mode?",
                         object.offset);
    case TapeObject::Kind::Cut:
      return fmt::format("the image ends inside the record at byte {}; was it cut short, or transferred in ASCII mode?",
                         object.offset);
    default: return fmt::format("the image ends at byte {}; was it cut short?", object.offset);
  }
}

// The two tape files ahead of the header are empty on a STORE tape, and hold the system on a SYSDUMP tape.
TapeObject findHeaderAfterSystem(SimhReader& reader) {
  reader.seek(0);
  for (int marks = 0; marks < 2;) {
    const TapeObject object = reader.next();
    if (object.kind == TapeObject::Kind::Mark) {
      ++marks;
    } else if (!object.hasData()) {
      return object;
    }
  }
  return reader.nextAfterMarks();
}

// Returns the length of the tape's records.
std::size_t readTapeHeader(const InputFile& tape, SimhReader& reader) {
  const std::string name = tape.path().string();
  TapeObject header = reader.nextAfterMarks();
  if (!header.hasData()) {
    refuseKnownArchive(tape);
    throw inputError("{} is not a SIMH tape image: {}", name,
                     tape.size() == 0 ? "it is empty" : "it does not open with a record between two equal lengths");
  }
  const ByteBuffer firstRecord = copyOf(header.data);
  if (!isStoreHeader(header)) header = findHeaderAfterSystem(reader);
  refuseKnownArchive(tape.path(), isStoreHeader(header) ? header.data : Bytes(firstRecord));
  if (header.kind == TapeObject::Kind::Cut || header.kind == TapeObject::Kind::Garbled)
    throw inputError("{} breaks off ahead of any STORE header: {}", name, describeStop(header));
  if (!isStoreHeader(header)) {
    throw inputError(
        "{} is a tape image, but has no classic STORE header; a native-mode STORE or a DBUNLOAD cannot be read, so "
        "store the database again with STORE ...;TRANSPORT",
        name);
  }
  const std::size_t halfwords =
      header.data.size() >= kHeaderBlockSize + kHalfword ? load16(header.data, kHeaderBlockSize) : 0;
  const TapeObject mark = reader.next();
  if (mark.hasData()) throw nativeStoreError(tape.path(), "no tape mark follows its header");
  if (mark.kind != TapeObject::Kind::Mark) throw inputError("{} has no directory: {}", name, describeStop(mark));
  return kHalfword * (halfwords > 0 ? halfwords : kUsualBlockHalfwords);
}

void appendStoredNames(Bytes bytes, std::vector<StoredName>& names) {
  for (; bytes.size() >= StoredName::kBytes; bytes = bytes.subspan(StoredName::kBytes)) {
    StoredName name = StoredName::read(bytes);
    if (name != StoredName{}) names.push_back(std::move(name));
  }
}

std::size_t countValidNames(const std::vector<StoredName>& names) {
  return std::ranges::count_if(names, &StoredName::isValid);
}

// Reads the header and the directory, and stops ahead of the first file. Any other kind of file is an input error.
TapeDirectory readTapeDirectory(const InputFile& tape, SimhReader& reader) {
  const std::size_t recordBytes = readTapeHeader(tape, reader);
  // A tape block need not hold a whole number of entries. They may stop short of its end or run on, so both are tried.
  std::vector<StoredName> byRecord;
  ByteBuffer joined;
  for (TapeObject object = reader.next(); object.kind != TapeObject::Kind::Mark; object = reader.next()) {
    if (object.kind != TapeObject::Kind::Record) {
      throw inputError("cannot read the directory of {}: {}", tape.path().string(), describeStop(object));
    }
    if (joined.size() + object.data.size() > kMaxTapeFiles * StoredName::kBytes) {
      throw inputError("the directory of {} is past the limit of {} files", tape.path().string(), kMaxTapeFiles);
    }
    appendStoredNames(object.data, byRecord);
    joined.insert(joined.end(), object.data.begin(), object.data.end());
  }
  std::vector<StoredName> names;
  appendStoredNames(joined, names);
  if (countValidNames(byRecord) >= countValidNames(names)) names = std::move(byRecord);
  if (names.empty()) throw inputError("the directory of {} lists no files", tape.path().string());
  if (countValidNames(names) == 0) throw nativeStoreError(tape.path(), "its directory is not a list of MPE names");
  return {recordBytes, std::move(names)};
}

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
