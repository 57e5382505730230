#include "image/emulator/config/trace.h"

#include <fcntl.h>

#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "core/base/descriptor.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

std::uint32_t levelsInEnvironment() {
  std::uint32_t levels = 0;
  for (unsigned level = 0; level < kTraceLevels; ++level) {
    const char* value = std::getenv(fmt::format("LTDBG{}", level).c_str());
    const std::string word = upperCase(trimmed(value != nullptr ? value : ""));
    if (!word.empty() && word != "0" && word != "OFF") levels |= 1U << level;
  }
  return levels;
}

class TraceOutput {
 public:
  // Never destroyed, since bases that are closed as the process ends still trace.
  static TraceOutput& shared() {
    static auto* const output = new TraceOutput;
    return *output;
  }

  void direct(const std::string& name) {
    const std::scoped_lock lock(mutex_);
    open(name);
  }

  // One write a line, so that processes can share a file. Standard output keeps its place among the program's own
  // lines.
  void write(const std::string& line) {
    const std::scoped_lock lock(mutex_);
    if (!directed_) openFromEnvironment();
    if (file_.isOpen() && ::write(file_.get(), line.data(), line.size()) >= 0) return;
    std::fwrite(line.data(), 1, line.size(), stream_);
    std::fflush(stream_);
  }

 private:
  void open(const std::string& name) {
    const bool isStandardOutput = name == "-" || sameIgnoringCase(name, "$STDLIST");
    Descriptor file;
    if (!isStandardOutput && !name.empty()) {
      // Private, because differences in dual mode show entries.
      file = Descriptor(::open(name.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600));
      if (!file.isOpen()) throw outputError("cannot open the trace file {}: {}", name, systemCause());
    }
    file_ = std::move(file);
    stream_ = isStandardOutput ? stdout : stderr;
    directed_ = true;
  }

  void openFromEnvironment() {
    const char* name = std::getenv("LTDBGOUT");
    directed_ = true;
    try {
      open(name != nullptr ? name : "");
    } catch (const Error& error) {
      fmt::print(stderr, "libot: {}; tracing to standard error\n", error.what());
    }
  }

  std::mutex mutex_;
  bool directed_ = false;
  Descriptor file_;
  std::FILE* stream_ = stderr;
};

}  // namespace

std::atomic<std::uint32_t>& tracedLevels() {
  static std::atomic<std::uint32_t> levels{levelsInEnvironment()};
  return levels;
}

void setTracing(TraceLevel level, bool on) {
  if (raw(level) >= kTraceLevels) return;
  const std::uint32_t bit = 1U << raw(level);
  if (on) {
    tracedLevels() |= bit;
  } else {
    tracedLevels() &= ~bit;
  }
}

void setTraceOutput(const std::string& output) { TraceOutput::shared().direct(output); }

void writeTrace(TraceLevel level, std::string_view line) noexcept {
  try {
    TraceOutput::shared().write(fmt::format("{} [{}] LTDBG{} {}\n", localTimeNow("%Y-%m-%d %H:%M:%S"), ::getpid(),
                                            raw(level), printable(replaceAll(line, "\n", " "))));
  } catch (const std::exception&) {
    // A trace that cannot be written must not change what a call does.
  }
}

}  // namespace tf
