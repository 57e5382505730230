// Bytes to SQL values and back. Codecs keep no state, so threads may share one.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "core/base/bytes.h"
#include "core/values/cell.h"
#include "core/values/encoding.h"

namespace tf {

using Scratch = std::span<char>;

struct Reading {
  // NULL where the bytes are no value. It borrows from the bytes or the scratch space.
  Cell cell;
  // The styles in which encode() gives exactly these bytes back.
  StyleSet styles;
};

class Codec {
 public:
  virtual ~Codec() = default;

  // `stored` has the encoding's length, and `scratch` at least scratchBytesFor() it.
  [[nodiscard]] virtual Reading decode(Bytes stored, Scratch scratch) const = 0;
  // After Fit::Impossible, `stored` holds nothing of use.
  [[nodiscard]] virtual Fit encode(const Cell& cell, Style style, MutableBytes stored) const = 0;
  // Only for bytes whose reading lacks `usual`.
  [[nodiscard]] virtual Departure explain(Bytes stored, Style usual) const = 0;
};

// Why no codec reads this encoding, or nothing if one does.
std::optional<std::string> whyUnusable(const Encoding& encoding);
// The encoding must be usable.
std::unique_ptr<Codec> makeCodec(const Encoding& encoding);

// Room for UTF-8 text, or for a number's sign and digits, both before and after its conversion.
constexpr std::size_t scratchBytesFor(const Encoding& encoding) {
  return 2 * (4 * encoding.bytes() + encoding.conversion.scale + 32);
}

// True if each bit pattern has a value of its own, so that nothing need ever be kept beside it.
inline bool isAlwaysExact(const Encoding& encoding) {
  return !encoding.conversion.isDate() &&
         (encoding.storage == Storage::Signed || encoding.storage == Storage::Unsigned ||
          encoding.storage == Storage::Binary);
}

// What a program stores for "nothing": blanks in text, and zero in a number.
ByteBuffer emptyBytesOf(const Encoding& encoding);

}  // namespace tf
