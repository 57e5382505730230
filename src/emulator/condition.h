// The first halfword of a status: 0 for success, positive for an exception, and negative for an error.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace tf {

enum class ConditionWord : std::int16_t { Success = 0 };

// Ends a call with this status. No exception of any kind leaves libot.
class Refusal : public std::runtime_error {
 public:
  // `cause` adds to DBEXPLAIN's text what the code alone cannot say. It holds no password.
  explicit Refusal(ConditionWord condition, const std::string& cause = "", std::int16_t second = 0,
                   std::int16_t third = 0);

  [[nodiscard]] ConditionWord condition() const { return condition_; }
  // For the few conditions that set the status's second and third halfwords.
  [[nodiscard]] std::int16_t second() const { return second_; }
  [[nodiscard]] std::int16_t third() const { return third_; }

 private:
  ConditionWord condition_;
  std::int16_t second_;
  std::int16_t third_;
};

// DBOPEN's mode, from 1 to 8.
enum class OpenMode : std::uint8_t {};

}  // namespace tf
