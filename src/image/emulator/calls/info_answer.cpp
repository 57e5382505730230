#include "image/emulator/calls/info_answer.h"

#include <algorithm>

namespace tf {

OutParameter InfoAnswer::grow(std::size_t halfwords) {
  bytes_.resize(bytes_.size() + halfwords * kHalfword);
  return bytes_.data() + bytes_.size() - halfwords * kHalfword;
}

InfoAnswer& InfoAnswer::halfword(std::int64_t value) {
  storeHalfword(grow(1), value, order_);
  return *this;
}

InfoAnswer& InfoAnswer::pair(std::int64_t value) {
  storePair(grow(2), value, order_);
  return *this;
}

InfoAnswer& InfoAnswer::text(std::string_view value, std::size_t halfwords) {
  std::string padded(value);
  padded.resize(halfwords * kHalfword, ' ');
  std::copy(padded.begin(), padded.end(), grow(halfwords));
  return *this;
}

InfoAnswer& InfoAnswer::list(const std::vector<int>& values) {
  halfword(std::ssize(values));
  for (const int value : values) halfword(value);
  return *this;
}

InfoAnswer& InfoAnswer::zerosUpTo(std::size_t halfwords) {
  bytes_.resize(halfwords * kHalfword);
  return *this;
}

}  // namespace tf
