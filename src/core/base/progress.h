// One status line with the rate and the time left. Safe to share between threads.
#pragma once

#include <cstdint>
#include <cstdio>
#include <mutex>
#include <string>

#include "core/base/clock.h"

namespace tf {

class Progress {
 public:
  // Draws only if `stream` is a terminal.
  explicit Progress(std::FILE* stream = nullptr);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  void begin(std::string phase, std::uint64_t total, std::string unit);
  void advance(std::uint64_t amount);
  void clear();

 private:
  void draw();

  std::FILE* terminal_;
  std::mutex mutex_;
  std::string phase_;
  std::string unit_;
  std::uint64_t total_ = 0;
  std::uint64_t done_ = 0;
  Stopwatch sinceBegin_;
  Stopwatch sinceDraw_;
};

// Counts single steps on one thread and passes them on in batches.
class ProgressTicker {
 public:
  explicit ProgressTicker(Progress& progress) : progress_(progress) {}
  ProgressTicker(const ProgressTicker&) = delete;
  ProgressTicker& operator=(const ProgressTicker&) = delete;
  ~ProgressTicker() { progress_.advance(pending_); }

  void tick() {
    if (++pending_ < kBatch) return;
    progress_.advance(pending_);
    pending_ = 0;
  }

 private:
  static constexpr std::uint64_t kBatch = 4096;
  Progress& progress_;
  std::uint64_t pending_ = 0;
};

// "25%, 500 entries/s, 0:00:03 left"
std::string describePace(std::uint64_t done, std::uint64_t total, Seconds elapsed, std::string_view unit);

}  // namespace tf
