// Bytes that are read once, in order: a file's, or what a decompressor makes of them.
#pragma once

#include <functional>

#include "core/base/error.h"
#include "core/base/input_file.h"

namespace tf::packed {

class ByteStream {
 public:
  // Gives a piece that is valid until the next call, and none at the end.
  using Supply = std::function<Bytes()>;
  explicit ByteStream(Supply supply) : supply_(std::move(supply)) {}
  // It borrows the file.
  static Supply from(const InputFile& file);

  Bytes next();
  // The first `size` bytes or more, unless the stream is shorter. next() will give them again.
  Bytes opening(std::size_t size);
  // Reads the rest, and says whether only padding follows the first `offset` bytes.
  bool endsAt(std::uint64_t offset);
  [[nodiscard]] std::uint64_t bytesRead() const { return bytesRead_; }

 private:
  Bytes fetch();

  Supply supply_;
  ByteBuffer opening_;
  bool repeatsOpening_ = false;
  std::uint64_t bytesRead_ = 0;
  // Just past the last byte that is not padding.
  std::uint64_t contentEnd_ = 0;
};

Error damagedError(const FilePath& path, std::string_view cause);

}  // namespace tf::packed
