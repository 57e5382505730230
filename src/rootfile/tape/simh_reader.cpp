#include "rootfile/tape/simh_reader.h"

#include <algorithm>
#include <utility>

namespace tf {
namespace {

constexpr std::size_t kMarkerBytes = 4;
constexpr std::size_t kReadAheadBytes = std::size_t{1} << 20;
constexpr std::uint32_t kMaxTapeRecordBytes = 0xFFFFFF;
constexpr int kMaxMarksInARow = 16;

constexpr std::uint32_t kEndOfMedium = 0xFFFFFFFF;
constexpr std::uint32_t kEraseGap = 0xFFFFFFFE;
// What is left where a record has overwritten half of a gap's marker.
constexpr std::uint32_t kHalfGap = 0xFFFEFFFF;

// A marker's top four bits.
enum class MarkerClass : std::uint8_t { Good = 0, PrivateMarker = 7, Bad = 8, Description = 14 };
MarkerClass classOf(std::uint32_t marker) { return static_cast<MarkerClass>(marker >> 28); }

std::uint32_t markerAt(Bytes bytes, std::size_t at) { return __builtin_bswap32(load32(bytes, at)); }

}  // namespace

Bytes SimhReader::window(std::size_t size) {
  const std::uint64_t left = file_.size() - std::min(offset_, file_.size());
  size = std::min<std::uint64_t>(size, left);
  if (offset_ < bufferOffset_ || offset_ + size > bufferOffset_ + buffer_.size()) {
    buffer_.resize(std::min<std::uint64_t>(std::max(size, kReadAheadBytes), left));
    bufferOffset_ = offset_;
    file_.read(offset_, buffer_);
  }
  return Bytes(buffer_).subspan(offset_ - bufferOffset_, size);
}

TapeObject SimhReader::next() {
  while (true) {
    const Bytes head = window(kMarkerBytes);
    if (head.size() < kMarkerBytes) return {head.empty() ? TapeObject::Kind::End : TapeObject::Kind::Cut, offset_};
    const std::uint32_t marker = markerAt(head, 0);
    const MarkerClass kind = classOf(marker);
    if (marker == kEndOfMedium) return {TapeObject::Kind::End, offset_};
    if (marker == 0) return {TapeObject::Kind::Mark, std::exchange(offset_, offset_ + kMarkerBytes)};
    if (marker == kEraseGap || marker == kHalfGap || kind == MarkerClass::PrivateMarker) {
      offset_ += marker == kHalfGap ? kMarkerBytes / 2 : kMarkerBytes;
      continue;
    }
    const TapeObject record = readRecord(marker);
    if (!record.hasData() || kind == MarkerClass::Good || kind == MarkerClass::Bad) return record;
  }
}

TapeObject SimhReader::nextAfterMarks() {
  TapeObject object = next();
  for (int marks = 0; marks < kMaxMarksInARow && object.kind == TapeObject::Kind::Mark; ++marks) object = next();
  return object;
}

TapeObject SimhReader::readRecord(std::uint32_t marker) {
  const std::size_t length = marker & 0x0FFFFFFF;
  if (length > kMaxTapeRecordBytes || classOf(marker) > MarkerClass::Description) {
    return {TapeObject::Kind::Garbled, offset_};
  }
  const std::size_t padded = length + length % 2;
  const Bytes bytes = window(padded + 2 * kMarkerBytes);
  // An odd length is padded to even, though not by every imaging tool.
  for (const std::size_t stored : {padded, length}) {
    const std::size_t size = stored + 2 * kMarkerBytes;
    if (bytes.size() < size || markerAt(bytes, size - kMarkerBytes) != marker) continue;
    return {classOf(marker) == MarkerClass::Bad ? TapeObject::Kind::BadRecord : TapeObject::Kind::Record,
            std::exchange(offset_, offset_ + size), bytes.subspan(kMarkerBytes, length)};
  }
  return {bytes.size() < padded + 2 * kMarkerBytes ? TapeObject::Kind::Cut : TapeObject::Kind::Garbled, offset_};
}

}  // namespace tf
