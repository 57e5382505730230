// Times one case of writing to BANK. A single writer runs in this process, where a profiler can see it.
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>

#include "bank.h"
#include "core/cli/program.h"
#include "support/loopback_proxy.h"
#include "writes/write_loop.h"

namespace tf {
namespace {

void sendTimes(const Descriptor& line, const LoopTimes& times = {}) {
  ::send(line.get(), &times, sizeof times, MSG_NOSIGNAL);
}

LoopTimes receiveTimes(const Descriptor& line) {
  LoopTimes times;
  if (::recv(line.get(), &times, sizeof times, 0) <= 0) throw outputError("another process of this run has failed");
  return times;
}

// The writer sends a message when it is ready, awaits one, and sends its times at the end.
Descriptor forkWriter(const WriteLoop& loop, unsigned writer) {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends.data()) != 0) throw outputError("{}", systemCause());
  Descriptor parents(ends[0]);
  const Descriptor line(ends[1]);
  if (::fork() != 0) return parents;
  parents = Descriptor();
  try {
    sendTimes(line, runWriteLoop(loop, writer, [&] {
                sendTimes(line);
                receiveTimes(line);
              }));
  } catch (const std::exception& error) {
    fmt::print(stderr, "write_loops: {}\n", error.what());
  }
  std::fflush(stdout);
  ::_exit(0);
}

// The writers start together, so the slowest one's times are those of them all.
LoopTimes runTogether(const WriteLoop& loop, unsigned writers) {
  std::vector<Descriptor> lines;
  for (unsigned writer = 0; writer < writers; ++writer) {
    lines.push_back(forkWriter(loop, writer));
    receiveTimes(lines.back());
  }
  for (const Descriptor& line : lines) sendTimes(line);
  LoopTimes slowest;
  for (const Descriptor& line : lines) {
    slowest = std::ranges::max(slowest, receiveTimes(line), {}, &LoopTimes::whole);
    ::wait(nullptr);
  }
  return slowest;
}

std::string requiredVariable(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr) throw usageError("--delay needs {}", name);
  return value;
}

std::string timeLoop(WriteLoop loop, unsigned writers, std::optional<std::chrono::microseconds> delay) {
  std::optional<test::LoopbackProxy> proxy;
  if (delay) {
    proxy.emplace(fmt::format("{}/.s.PGSQL.{}", requiredVariable("PGHOST"), requiredVariable("PGPORT")), *delay);
    loop.target = proxy->url(requiredVariable("PGUSER"), loop.target.substr(loop.target.rfind('/') + 1));
  }
  unsigned tripsBefore = 0;
  const LoopTimes times = writers > 1 ? runTogether(loop, writers)
                                      : runWriteLoop(loop, 0, [&] { tripsBefore = proxy ? proxy->roundTrips() : 0; });
  const auto micro = [](Seconds time) { return time / std::chrono::microseconds(1); };
  std::string report = fmt::format("first {:.0f}\nlater {:.0f}\nsteps {:.0f}\nwhole {:.0f}\n", micro(times.firstStep),
                                   micro(times.steps - times.firstStep), micro(times.steps), micro(times.whole));
  if (proxy) report += fmt::format("trips {}\n", proxy->roundTrips() - tripsBefore);
  return report;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program(
      {"write_loops",
       "Changes a migration of BANK, and prints the microseconds of the first step, the later ones, all "
       "steps, and the whole loop with its reads.",
       "write_loops bank.db --writer sql --step posting"},
      argc, argv);
  constexpr unsigned kMost = 1'000'000;
  tf::WriteLoop loop;
  unsigned writers = 1;
  std::optional<std::chrono::microseconds> delay;
  tf::CommandLine& options = program.options();
  options.argument("TARGET", "A SQLite file, or a postgresql:// URL", loop.target);
  options.choice({"--writer", "KIND", "Who writes"}, tf::kWriterKindNames, loop.writer);
  options.choice({"--step", "KIND", "What each step does. There are entries for 4999 deletes"}, tf::kStepKindNames,
                 loop.step);
  options.number({"--steps", "N", "For each writer"}, 1, kMost, [&](unsigned count) { loop.steps = count; });
  options.number({"--writers", "N", "Processes"}, 1, tf::kBranches, [&](unsigned count) { writers = count; });
  options.flag("--sorted", "Use the detail whose path is sorted", loop.sorted);
  options.choice({"--place", "PLACE", "Where on a sorted chain new entries go"}, tf::kStampPlaceNames, loop.place);
  options.flag("--one-branch", "SQL's writers share an automatic master entry", loop.sharesBranch);
  options.number({"--long-chain", "N", "Put and find on the long chain, which was made with N entries"}, 1, kMost,
                 [&](unsigned count) { loop.longChain = count; });
  options.number({"--delay", "MICROSECONDS", "Add this to each round trip to the socket in $PGHOST, and count them"}, 0,
                 kMost, [&](unsigned time) { delay = std::chrono::microseconds(time); });
  return program.run([&] {
    if (loop.sharesBranch && loop.writer == tf::WriterKind::Libot)
      throw tf::usageError("libot's writers each hold the lock on their branch, so they cannot share one");
    program.addText(tf::timeLoop(loop, writers, delay));
    return tf::ExitCode::Done;
  });
}
