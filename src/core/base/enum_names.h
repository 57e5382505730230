// The stable words that stand for an enum's values in options, JSON and the catalog.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/numbers.h"

namespace tf {

// The words are in the order of the enum's values, which count from 0.
template <Enumeration E, std::size_t Count>
struct EnumNames {
  std::array<std::string_view, Count> words;

  [[nodiscard]] constexpr std::string_view of(E value) const { return words.at(static_cast<std::size_t>(value)); }

  [[nodiscard]] constexpr std::optional<E> find(std::string_view word) const {
    for (std::size_t i = 0; i < Count; ++i) {
      if (words[i] == word) return static_cast<E>(i);
    }
    return std::nullopt;
  }

  [[nodiscard]] std::vector<std::string> all() const { return {words.begin(), words.end()}; }
};

template <Enumeration E, class... Words>
constexpr EnumNames<E, sizeof...(Words)> enumNames(Words... words) {
  return {{words...}};
}

}  // namespace tf
