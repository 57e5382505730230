// Identifiers are scoped enums, so that one kind of number cannot stand in for another.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace tf {

// A record's place in its file, from 1.
enum class RecordNumber : std::uint32_t { None = 0 };

template <class T>
concept Enumeration = std::is_enum_v<T>;

template <Enumeration E>
constexpr auto raw(E value) {
  return static_cast<std::underlying_type_t<E>>(value);
}

// Lets fmt print an identifier as its number.
template <Enumeration E>
constexpr auto format_as(E value) {  // NOLINT(readability-identifier-naming): fmt looks for this name.
  return +raw(value);
}

// These two convert between a number that counts from 1 and a place in a container.
template <Enumeration E>
constexpr std::size_t indexOf(E number) {
  return static_cast<std::size_t>(raw(number)) - 1;
}

template <Enumeration E>
constexpr E numberAt(std::size_t index) {
  return static_cast<E>(index + 1);
}

template <class T>
constexpr T divideRoundingUp(T value, std::type_identity_t<T> unit) {
  return (value + unit - 1) / unit;
}

template <class T>
constexpr T roundUp(T value, std::type_identity_t<T> unit) {
  return divideRoundingUp(value, unit) * unit;
}

}  // namespace tf
