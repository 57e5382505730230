// The codec for each kind of storage. Code outside this library calls makeCodec().
#pragma once

#include "core/values/codec.h"

namespace tf {

// The plain code is what the fast code is checked against.
enum class CodePath : std::uint8_t { Fast, Plain };

std::unique_ptr<Codec> makeIntegerCodec(const Encoding& encoding);
std::unique_ptr<Codec> makePackedCodec(const Encoding& encoding, CodePath path = CodePath::Fast);
std::unique_ptr<Codec> makeZonedCodec(const Encoding& encoding, CodePath path = CodePath::Fast);
std::unique_ptr<Codec> makeIeeeRealCodec(const Encoding& encoding);
std::unique_ptr<Codec> makeHpRealCodec();
std::unique_ptr<Codec> makeTextCodec(const Conversion& conversion, CodePath path = CodePath::Fast);
std::unique_ptr<Codec> makeNumeralCodec(const Encoding& encoding);

// These convert what another codec reads.
std::unique_ptr<Codec> makeScaledCodec(std::unique_ptr<Codec> whole, std::size_t scale);
std::unique_ptr<Codec> makeScaledRealCodec(std::unique_ptr<Codec> plain, const Encoding& encoding);
std::unique_ptr<Codec> makeDateCodec(std::unique_ptr<Codec> plain, const Encoding& encoding);

}  // namespace tf
