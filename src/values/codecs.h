// The codec for each kind of storage. Code outside this library calls makeCodec().
#pragma once

#include "values/codec.h"

namespace tf {

std::unique_ptr<Codec> makeIntegerCodec(const Encoding& encoding);
std::unique_ptr<Codec> makePackedCodec(const Encoding& encoding);
std::unique_ptr<Codec> makeZonedCodec();
std::unique_ptr<Codec> makeIeeeRealCodec(const Encoding& encoding);
std::unique_ptr<Codec> makeHpRealCodec();
std::unique_ptr<Codec> makeTextCodec();

}  // namespace tf
