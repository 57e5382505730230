#include "rootfile/tape/tape_directory.h"

#include <algorithm>

#include "rootfile/tape/archive_kinds.h"

namespace tf {
namespace {

constexpr std::size_t kMaxTapeFiles = 1'000'000;
constexpr std::size_t kHeaderBlockSize = 27 * kHalfword;
constexpr std::size_t kUsualBlockHalfwords = 1024;

bool isStoreHeader(const TapeObject& object) { return asText(object.data).starts_with(kStoreSignature); }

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

}  // namespace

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

}  // namespace tf
