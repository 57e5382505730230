// One look at a text field. Where the processor has them, it takes sixteen bytes at a time with vector instructions.
#pragma once

#include <bit>

#include "core/base/bytes.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace tf {

struct TextScan {
  // Without trailing blanks.
  std::size_t length = 0;
  // Up to the first byte that is NUL or not ASCII.
  std::size_t plainLength = 0;
  friend bool operator==(const TextScan&, const TextScan&) = default;
};

inline TextScan scanTextPlainly(Bytes text) {
  TextScan scan{asText(text).find_last_not_of(' ') + 1};
  while (scan.plainLength < text.size() && static_cast<std::int8_t>(text[scan.plainLength]) > 0) ++scan.plainLength;
  return scan;
}

#ifdef __SSE2__
// Every x86-64 processor has these, so there is nothing to choose at run time.
inline TextScan scanText(Bytes text) {
  constexpr std::size_t kWidth = sizeof(__m128i);
  if (text.size() < kWidth) return scanTextPlainly(text);
  TextScan scan{0, text.size()};
  for (std::size_t next = 0; next < text.size(); next += kWidth) {
    // The last step overlaps the one before, so as not to read past the end.
    const std::size_t at = std::min(next, text.size() - kWidth);
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text.data() + at));
    const unsigned inked = _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(' '))) ^ 0xFFFFU;
    const unsigned odd = _mm_movemask_epi8(_mm_cmplt_epi8(bytes, _mm_set1_epi8(1)));
    scan.length = inked != 0 ? at + std::bit_width(inked) : scan.length;
    if (odd != 0) scan.plainLength = std::min(scan.plainLength, at + std::countr_zero(odd));
  }
  return scan;
}
#else
inline TextScan scanText(Bytes text) { return scanTextPlainly(text); }
#endif

}  // namespace tf
