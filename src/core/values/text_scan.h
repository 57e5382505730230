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

// Copies a word at a time, the last overlapping the one before. False if a byte was NUL or not ASCII.
template <class Word>
bool copyPlainWords(Bytes text, std::uint8_t* to) {
  constexpr Word kOnes = static_cast<Word>(~Word{0}) / 0xFF;
  Word odd = 0;
  const auto copyAt = [&](std::size_t at) {
    Word word = 0;
    std::memcpy(&word, text.data() + at, sizeof word);
    std::memcpy(to + at, &word, sizeof word);
    odd |= word | static_cast<Word>(word - kOnes);
  };
  const std::size_t last = text.size() - sizeof(Word);
  for (std::size_t at = 0; at < last; at += sizeof(Word)) copyAt(at);
  copyAt(last);
  return (odd & kOnes << 7) == 0;
}

inline bool copyPlainText(Bytes text, MutableBytes to) {
  if (text.size() >= sizeof(std::uint64_t)) return copyPlainWords<std::uint64_t>(text, to.data());
  if (text.size() >= sizeof(std::uint32_t)) return copyPlainWords<std::uint32_t>(text, to.data());
  return text.empty() || copyPlainWords<std::uint8_t>(text, to.data());
}

}  // namespace tf
