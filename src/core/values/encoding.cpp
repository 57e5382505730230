#include "core/values/encoding.h"

namespace tf {

bool Encoding::isSupported() const {
  const bool wholeBytes = nibbles > 0 && nibbles % 2 == 0;
  switch (storage) {
    case Storage::Signed:
    case Storage::Unsigned: return wholeBytes && bytes() <= 8;
    case Storage::IeeeReal: return nibbles == 8 || nibbles == 16;
    case Storage::HpReal: return nibbles == 8 || nibbles == 12 || nibbles == 16;
    case Storage::Zoned:
    case Storage::Numeral:
    case Storage::Text: return wholeBytes;
    case Storage::Packed:
    case Storage::Binary: break;
  }
  return nibbles > 0;
}

}  // namespace tf
