#include "rootfile/root/ascii_transfer.h"

#include <algorithm>

#include "rootfile/model/block_layout.h"

namespace tf {

std::optional<std::size_t> recordsWithLineEnds(Bytes opening) {
  constexpr std::size_t kLongestRecord = 5120;
  const std::string_view text = asText(opening);
  for (std::size_t record = kSectorBytes; record <= kLongestRecord; record += kSectorBytes) {
    for (const std::string_view ending : {"\r\n", "\n"}) {
      // A label is one sector, however long the records behind it.
      for (const std::size_t first : {record, kSectorBytes, record + kSectorBytes}) {
        std::size_t at = first;
        std::size_t found = 0;
        for (; at < text.size() && text.substr(at).starts_with(ending); at += ending.size() + record) ++found;
        if (at + ending.size() > text.size() && found * ending.size() >= 3) return record;
      }
    }
  }
  return std::nullopt;
}

std::uint64_t countAddedReturns(Bytes bytes) {
  const std::string_view text = asText(bytes);
  std::uint64_t count = 0;
  for (std::size_t at = text.find('\n', 1); at != std::string_view::npos; at = text.find('\n', at + 1), ++count) {
    if (text[at - 1] != '\r') return 0;
  }
  return count;
}

std::uint64_t countAddedReturns(const InputFile& file) {
  constexpr std::uint64_t kPieceBytes = std::uint64_t{256} << 10;
  constexpr std::uint64_t kMostWithoutLineEnd = std::uint64_t{16} << 20;
  std::uint64_t count = 0;
  ByteBuffer piece;
  // Each piece begins with the last byte of the one before.
  for (std::uint64_t at = 0; at + 1 < file.size() && (count > 0 || at < kMostWithoutLineEnd); at += kPieceBytes) {
    piece.resize(std::min(kPieceBytes + 1, file.size() - at));
    file.read(at, piece);
    const std::uint64_t added = countAddedReturns(piece);
    if (added == 0 && asText(piece).find('\n', 1) != std::string_view::npos) return 0;
    count += added;
  }
  return count;
}

Error asciiTransferError(std::string_view file, std::string_view evidence) {
  return inputError("{} was transferred in ASCII mode: {}; transfer it again in binary mode", file, evidence);
}

Error lineEndsError(std::string_view file, std::size_t recordBytes) {
  return asciiTransferError(file, fmt::format("a line end follows each {} bytes", recordBytes));
}

Error addedReturnsError(std::string_view file) { return asciiTransferError(file, "each LF in it has become CR LF"); }

}  // namespace tf
