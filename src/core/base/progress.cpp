#include "core/base/progress.h"

#include <fmt/core.h>
#include <unistd.h>

namespace tf {
namespace {

constexpr const char* kEraseLine = "\r\x1B[K";
constexpr Seconds kRedrawInterval{0.2};

}  // namespace

Progress::Progress(std::FILE* stream)
    : terminal_(stream != nullptr && ::isatty(::fileno(stream)) == 1 ? stream : nullptr) {}

void Progress::begin(std::string phase, std::uint64_t total, std::string unit) {
  const std::lock_guard lock(mutex_);
  phase_ = std::move(phase);
  unit_ = std::move(unit);
  total_ = total;
  done_ = 0;
  sinceBegin_ = {};
  draw();
}

void Progress::advance(std::uint64_t amount) {
  const std::lock_guard lock(mutex_);
  done_ += amount;
  if (sinceDraw_.elapsed() >= kRedrawInterval || done_ == total_) draw();
}

void Progress::clear() {
  const std::lock_guard lock(mutex_);
  if (terminal_ != nullptr && !phase_.empty()) std::fputs(kEraseLine, terminal_);
  phase_.clear();
}

void Progress::draw() {
  if (terminal_ == nullptr || phase_.empty()) return;
  const std::string pace = describePace(done_, total_, sinceBegin_.elapsed(), unit_);
  std::fputs(fmt::format("{}{}: {}", kEraseLine, phase_, pace).c_str(), terminal_);
  std::fflush(terminal_);
  sinceDraw_ = {};
}

std::string describePace(std::uint64_t done, std::uint64_t total, Seconds elapsed, std::string_view unit) {
  if (done == 0 || total == 0 || elapsed.count() <= 0) return "0%";
  done = std::min(done, total);
  const double rate = static_cast<double>(done) / elapsed.count();
  const auto left = static_cast<std::uint64_t>(static_cast<double>(total - done) / rate);
  return fmt::format("{}%, {:.0f} {}/s, {}:{:02}:{:02} left", done * 100 / total, rate, unit, left / 3600,
                     left / 60 % 60, left % 60);
}

}  // namespace tf
