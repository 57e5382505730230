// Text that needs no allocation and no destructor. What does not fit is cut off.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

namespace tf {

template <std::size_t Capacity>
class ShortText {
 public:
  void assign(std::string_view text) { length_ = text.copy(characters_.data(), Capacity); }
  [[nodiscard]] std::string text() const { return {characters_.data(), length_}; }

 private:
  std::array<char, Capacity> characters_{};
  std::size_t length_ = 0;
};

}  // namespace tf
