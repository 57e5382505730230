#include "values/codec.h"

#include "values/codecs.h"

namespace tf {
namespace {

class BinaryCodec final : public Codec {
 public:
  explicit BinaryCodec(const Encoding& encoding) : hasSpareNibble_(encoding.nibbles % 2 != 0) {}

  [[nodiscard]] Reading decode(Bytes stored, Scratch /*scratch*/) const override {
    return {Cell::ofBinary(stored), StyleSet::all()};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style /*style*/, MutableBytes stored) const override {
    const Bytes bytes = cell.bytes();
    if (cell.kind() != Cell::Kind::Binary || bytes.size() > stored.size()) return Fit::Impossible;
    copyBytes(bytes, stored);
    fillBytes(stored.subspan(bytes.size()), 0);
    if (hasSpareNibble_ && stored[0] > 0x0F) return Fit::Impossible;
    return bytes.size() == stored.size() ? Fit::Exact : Fit::Inexact;
  }

  [[nodiscard]] Departure explain(Bytes /*stored*/, Style /*usual*/) const override { return Departure::Padding; }

 private:
  bool hasSpareNibble_;
};

}  // namespace

std::unique_ptr<Codec> makeCodec(const Encoding& encoding) {
  switch (encoding.storage) {
    case Storage::Signed:
    case Storage::Unsigned: return makeIntegerCodec(encoding);
    case Storage::Packed: return makePackedCodec(encoding);
    case Storage::Zoned: return makeZonedCodec();
    case Storage::IeeeReal: return makeIeeeRealCodec(encoding);
    case Storage::HpReal: return makeHpRealCodec();
    case Storage::Text: return makeTextCodec();
    case Storage::Binary: break;
  }
  return std::make_unique<BinaryCodec>(encoding);
}

}  // namespace tf
