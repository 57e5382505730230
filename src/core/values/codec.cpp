#include "core/values/codec.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/values/charset.h"
#include "core/values/codecs.h"
#include "core/values/date_format.h"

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

std::unique_ptr<Codec> makePlainCodec(const Encoding& encoding) {
  switch (encoding.storage) {
    case Storage::Signed:
    case Storage::Unsigned: return makeIntegerCodec(encoding);
    case Storage::Packed: return makePackedCodec(encoding);
    case Storage::Zoned: return makeZonedCodec(encoding);
    case Storage::IeeeReal: return makeIeeeRealCodec(encoding);
    case Storage::HpReal: return makeHpRealCodec();
    case Storage::Text: return makeTextCodec(encoding.conversion);
    case Storage::Numeral: return makeNumeralCodec(encoding);
    case Storage::Binary: break;
  }
  return std::make_unique<BinaryCodec>(encoding);
}

bool holdsWholeNumbers(Storage storage) { return storage <= Storage::Zoned || storage == Storage::Numeral; }

}  // namespace

std::optional<std::string> whyUnusable(const Encoding& encoding) {
  const Conversion& conversion = encoding.conversion;
  const std::string kind =
      fmt::format("{} value of {}", kStorageNames.of(encoding.storage), counted(encoding.bytes(), "byte"));
  if (!encoding.isSupported()) return "there is no " + kind;
  if (conversion.scale > 0 && conversion.isDate()) return "a date has no decimals";
  if (conversion.scale > 0 && !holdsWholeNumbers(encoding.storage))
    return "only a whole number can have decimals; for text, add type = \"zoned\" or \"number\"";
  if (conversion.isReal && (conversion.scale == 0 || conversion.scale > kMaxRealDigits))
    return fmt::format("a number that is held as a real has 1 to {} decimals", kMaxRealDigits);
  try {
    Charset::named(conversion.charset);
    if (conversion.isDate() && !DateFormat::parse(conversion.dateFormat).suits(encoding))
      return fmt::format("the date format {} does not fit a {}", conversion.dateFormat, kind);
  } catch (const Error& error) {
    return error.what();
  }
  return std::nullopt;
}

std::unique_ptr<Codec> makeCodec(const Encoding& encoding) {
  const Conversion& conversion = encoding.conversion;
  std::unique_ptr<Codec> plain = makePlainCodec(encoding);
  if (conversion.isDate()) return makeDateCodec(std::move(plain), encoding);
  if (conversion.isReal) return makeScaledRealCodec(std::move(plain), encoding);
  const bool hasImpliedPoint = conversion.scale > 0 && encoding.storage != Storage::Numeral;
  return hasImpliedPoint ? makeScaledCodec(std::move(plain), conversion.scale) : std::move(plain);
}

ByteBuffer emptyBytesOf(const Encoding& encoding) {
  ByteBuffer bytes(encoding.bytes(),
                   encoding.storage == Storage::Text || encoding.storage == Storage::Numeral ? ' ' : 0);
  if (encoding.storage == Storage::Zoned) fillBytes(bytes, '0');
  if (encoding.storage == Storage::Packed) bytes.back() = 0x0C;
  return bytes;
}

}  // namespace tf
