// Seeded choices for property tests.
#pragma once

#include <iterator>
#include <random>

namespace tf::test {

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  // From `least` to `most`. The standard distributions differ between libraries, so they are not used.
  unsigned roll(unsigned least, unsigned most) { return least + static_cast<unsigned>(engine_() % (most - least + 1)); }
  bool oneIn(unsigned chances) { return roll(1, chances) == 1; }
  template <class Range>
  auto pick(const Range& range) {
    return *std::next(std::begin(range), roll(0, static_cast<unsigned>(std::size(range)) - 1));
  }

 private:
  std::mt19937 engine_;
};

}  // namespace tf::test
