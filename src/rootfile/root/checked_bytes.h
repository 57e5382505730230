// Reads a file's bytes at offsets that the file itself supplied. It borrows the bytes.
#pragma once

#include <string>

#include "core/base/bytes.h"
#include "core/base/error.h"

namespace tf {

class CheckedBytes {
 public:
  // `subject` opens any error's message, and `fileOffset` is where the bytes lie in their file.
  CheckedBytes(Bytes bytes, std::string subject, std::uint64_t fileOffset = 0)
      : bytes_(bytes), subject_(std::move(subject)), fileOffset_(fileOffset) {}

  [[nodiscard]] const std::string& subject() const { return subject_; }

  [[nodiscard]] Bytes at(std::uint64_t offset, std::size_t size) const {
    if (offset > bytes_.size() || size > bytes_.size() - offset) {
      throw inputError("{} reaches byte {}, but the file ends at byte {}", subject_, fileOffset_ + offset + size,
                       fileOffset_ + bytes_.size());
    }
    return bytes_.subspan(offset, size);
  }

  // From `offset` to the end.
  [[nodiscard]] CheckedBytes part(std::uint64_t offset, std::string_view name) const {
    CheckedBytes part(bytes_, subject_ + ": " + std::string(name), fileOffset_);
    part.bytes_ = bytes_.last(bytes_.size() - part.at(0, offset).size());
    part.fileOffset_ += offset;
    return part;
  }

  [[nodiscard]] std::uint8_t byte(std::uint64_t offset) const { return at(offset, 1)[0]; }
  [[nodiscard]] std::uint16_t halfword(std::uint64_t offset) const { return load16(at(offset, 2), 0); }
  [[nodiscard]] std::uint32_t word(std::uint64_t offset) const { return load32(at(offset, 4), 0); }

  // Without trailing blanks and NULs.
  [[nodiscard]] std::string_view text(std::uint64_t offset, std::size_t size) const {
    const std::string_view padded = asText(at(offset, size));
    return padded.substr(0, padded.find_last_not_of(std::string_view(" \0", 2)) + 1);
  }

 private:
  Bytes bytes_;
  std::string subject_;
  std::uint64_t fileOffset_;
};

}  // namespace tf
