#include "rootfile/tape/file_label.h"

#include "core/base/database_name.h"
#include "core/base/text.h"
#include "rootfile/root/checked_bytes.h"

namespace tf {
namespace {

namespace file_label {
constexpr std::size_t kCode = 26 * kHalfword;
constexpr std::size_t kLabelsWritten = 29 * kHalfword;
constexpr std::size_t kLabelsAllotted = kLabelsWritten + 1;
constexpr std::size_t kRecordSize = 37 * kHalfword;  // Negative bytes, or positive halfwords.
constexpr std::size_t kBlockSize = 38 * kHalfword;
constexpr std::size_t kDataSector = 39 * kHalfword;
constexpr std::size_t kEndOfFile = 42 * kHalfword;
}  // namespace file_label

}  // namespace

StoredName StoredName::read(Bytes bytes) {
  constexpr std::size_t kPartBytes = kBytes / 3;
  const CheckedBytes parts(bytes, "a name on the tape");
  const auto part = [&](std::size_t index) { return upperCase(parts.text(index * kPartBytes, kPartBytes)); };
  return {part(0), part(1), part(2)};
}

bool StoredName::isValid() const { return isMpeNamePart(file) && isMpeNamePart(group) && isMpeNamePart(account); }

std::string StoredName::text() const {
  std::string shown;
  for (const char c : join({file, group, account}, ".")) {
    shown += c >= ' ' && c <= '~' ? std::string(1, c) : fmt::format("\\x{:02X}", static_cast<std::uint8_t>(c));
  }
  return shown;
}

FileLabel FileLabel::read(Bytes sector) {
  const CheckedBytes bytes(sector, "a file label");
  const int recordSize = static_cast<std::int16_t>(bytes.halfword(file_label::kRecordSize));
  return {.name = StoredName::read(sector),
          .code = static_cast<FileCode>(bytes.halfword(file_label::kCode)),
          .labelsWritten = bytes.byte(file_label::kLabelsWritten),
          .labelsAllotted = bytes.byte(file_label::kLabelsAllotted),
          .recordBytes = recordSize < 0 ? static_cast<std::size_t>(-recordSize) : kHalfword * recordSize,
          .blockBytes = kHalfword * bytes.halfword(file_label::kBlockSize),
          .dataOffset = kSectorBytes * bytes.byte(file_label::kDataSector),
          .records = bytes.word(file_label::kEndOfFile)};
}

std::string FileLabel::contradiction(std::uint64_t storedBytes) const {
  if (recordBytes == 0 || recordStride() > blockBytes) {
    return fmt::format("its file label gives records of {} bytes in blocks of {}", recordBytes, blockBytes);
  }
  const std::size_t labelsEnd = kSectorBytes * (1 + labelsWritten);
  if (dataOffset < labelsEnd) {
    return fmt::format("its file label puts the data at byte {}, among its {}", dataOffset,
                       counted(labelsWritten, "user label"));
  }
  if ((records > 0 ? dataOffset : labelsEnd) > storedBytes) {
    return fmt::format("its file label puts the data at byte {}, but the tape holds {} bytes of it", dataOffset,
                       storedBytes);
  }
  return {};
}

}  // namespace tf
