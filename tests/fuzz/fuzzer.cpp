// libFuzzer's entry points. $FUZZ_SUBJECT names the subject, whose seeds are written in $FUZZ_CORPUS if that is set.
#include <fmt/format.h>

#include <cstdlib>

#include "core/base/bytes.h"
#include "subjects/subjects.h"
#include "support/places.h"

namespace {

tf::fuzz::Subject namedSubject() {
  const char* name = std::getenv("FUZZ_SUBJECT");
  for (const tf::fuzz::Subject& subject : tf::fuzz::allSubjects()) {
    if (name != nullptr && subject.name == name) return subject;
  }
  fmt::print(stderr, "Set FUZZ_SUBJECT to one of:\n");
  for (const tf::fuzz::Subject& subject : tf::fuzz::allSubjects()) fmt::print("{}\n", subject.name);
  std::exit(2);
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const tf::fuzz::Seeds seeds = namedSubject().seeds();
  const char* corpus = std::getenv("FUZZ_CORPUS");
  for (std::size_t i = 0; corpus != nullptr && i < seeds.size(); ++i)
    tf::test::writeFile(fmt::format("{}/seed-{}", corpus, i), seeds[i]);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const tf::fuzz::Subject subject = namedSubject();
  static_cast<void>(subject.accepts(tf::asText({data, size})));
  return 0;
}
