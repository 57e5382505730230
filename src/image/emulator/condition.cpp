#include "image/emulator/condition.h"

namespace tf {

Refusal::Refusal(ConditionWord condition, const std::string& cause, std::int16_t second, std::int16_t third)
    : std::runtime_error(cause), condition_(condition), second_(second), third_(third) {}

}  // namespace tf
