// BANK, the database on which writers are timed.
//
// ACCOUNTS is a manual master, and BRANCHES an automatic one. POSTINGS and HISTORY are details with the same entries,
// and a path to each master. HISTORY's path to ACCOUNTS is sorted by STAMP.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace tf {

// Accounts from 1 on have short chains, and belong to the branches by turns. Account 0 has the long chain.
inline constexpr std::int32_t kAccounts = 2000;
inline constexpr std::int32_t kBranches = 8;
inline constexpr std::int32_t kShortChain = 20;
// The nth entry of a chain has n times this for its stamp.
inline constexpr std::int32_t kStampStep = 1000;

constexpr std::int32_t branchOf(std::int32_t account) { return account == 0 ? 0 : (account - 1) % kBranches + 1; }
// Of a short chain's entry, counted from 0.
constexpr std::int32_t recordOf(std::int32_t account, std::int32_t entry) { return entry * kAccounts + account; }

// A P12.
using PackedAmount = std::array<std::uint8_t, 6>;

// Of a number that is not negative.
constexpr PackedAmount packedAmount(std::int64_t amount) {
  PackedAmount packed{};
  packed.back() = static_cast<std::uint8_t>(amount % 10 << 4 | 0xC);
  amount /= 10;
  for (std::size_t i = packed.size() - 1; i-- > 0; amount /= 100)
    packed[i] = static_cast<std::uint8_t>(amount / 10 % 10 << 4 | amount % 10);
  return packed;
}

constexpr std::int64_t amountIn(const PackedAmount& packed) {
  std::int64_t amount = 0;
  for (std::size_t i = 0; i + 1 < packed.size(); ++i) amount = amount * 100 + (packed[i] >> 4) * 10 + (packed[i] & 0xF);
  return amount * 10 + (packed.back() >> 4);
}

template <std::size_t Size>
constexpr std::array<char, Size> blankPadded(std::string_view text) {
  std::array<char, Size> padded{};
  padded.fill(' ');
  text.copy(padded.data(), Size);
  return padded;
}

// A detail's entry in a native caller's buffer.
struct Posting {
  std::int32_t account = 0;
  std::int32_t branch = 0;
  std::int32_t stamp = 0;
  PackedAmount amount = packedAmount(1250);
  std::array<char, 30> memo = blankPadded<30>("Standing order");
};

}  // namespace tf
