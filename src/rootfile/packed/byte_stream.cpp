#include "rootfile/packed/byte_stream.h"

#include <algorithm>

namespace tf::packed {

ByteStream::Supply ByteStream::from(const InputFile& file) {
  return [&file, offset = std::uint64_t{0}, buffer = ByteBuffer()]() mutable {
    constexpr std::uint64_t kPieceBytes = std::uint64_t{256} << 10;
    buffer.resize(std::min(kPieceBytes, file.size() - offset));
    file.read(offset, buffer);
    offset += buffer.size();
    return Bytes(buffer);
  };
}

Bytes ByteStream::fetch() {
  // Transfers fill a file's last record with these.
  constexpr std::string_view kPadding("\0 \x1A\xFF", 4);
  const Bytes piece = supply_();
  const std::size_t last = asText(piece).find_last_not_of(kPadding);
  if (last != std::string_view::npos) contentEnd_ = bytesRead_ + last + 1;
  bytesRead_ += piece.size();
  return piece;
}

Bytes ByteStream::next() { return std::exchange(repeatsOpening_, false) ? Bytes(opening_) : fetch(); }

Bytes ByteStream::opening(std::size_t size) {
  while (opening_.size() < size) {
    const Bytes piece = fetch();
    if (piece.empty()) break;
    opening_.insert(opening_.end(), piece.begin(), piece.end());
  }
  repeatsOpening_ = true;
  return opening_;
}

bool ByteStream::endsAt(std::uint64_t offset) {
  while (contentEnd_ <= offset && !fetch().empty()) {
  }
  return contentEnd_ <= offset;
}

Error damagedError(const FilePath& path, std::string_view cause) {
  return inputError("{} cannot be unpacked: {}; is it damaged or cut short, or was it transferred in ASCII mode?",
                    path.string(), cause);
}

}  // namespace tf::packed
