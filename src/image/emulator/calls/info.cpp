#include "image/emulator/calls/info.h"

#include <fmt/core.h>

#include "image/emulator/calls/info_answer.h"

namespace tf {

std::size_t answerInfo(OpenBase& base, InParameter qualifier, std::int16_t mode, OutParameter buffer) {
  const InfoQuestion question{base, qualifier, mode};
  InfoAnswer answer(base.parameterOrder);
  for (const auto describeFamily : {describeSchema, describeOpen, describeConfig}) describeFamily(question, answer);
  if (answer.bytes().empty()) throw Refusal(ConditionWord::BadMode, fmt::format("DBINFO has no mode {}", mode));
  if (buffer == nullptr) throw Refusal(ConditionWord::BadBufferAddress);
  copyBytes(answer.bytes(), {buffer, answer.bytes().size()});
  return answer.bytes().size() / kHalfword;
}

}  // namespace tf
