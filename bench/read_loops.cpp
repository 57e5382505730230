// read_loops libot|bare|select forward|backward [MASTER ITEM]: reads all of SELECTIONS in the MUSIC that OT_TARGET
// names, serially or chain by chain, and prints a count and a digest. `bare` is libot without the chain status.
#include "read_loops.h"

#include <cstdlib>
#include <vector>

#include "core/base/error.h"
#include "libot/ot.h"

namespace tf {
namespace {

class MusicCalls {
 public:
  MusicCalls() {
    constexpr short kSharedRead = 5;
    DBOPEN(base_.data(), ";", &kSharedRead, &status_);
    succeeded(0);
  }

  // False at the end of the set or the chain.
  bool get(const char* set, short mode, const char* list, void* buffer) {
    constexpr std::array<short, 7> kEndByMode{
        0, 0, OT_END_OF_FILE, OT_BEGINNING_OF_FILE, 0, OT_END_OF_CHAIN, OT_BEGINNING_OF_CHAIN};
    DBGET(base_.data(), set, &mode, &status_, list, buffer, &mode);
    return succeeded(kEndByMode[mode]);
  }

  void find(const std::string& item, const void* key) {
    constexpr short kExact = 1;
    DBFIND(base_.data(), "SELECTIONS;", &kExact, &status_, item.c_str(), key);
    succeeded(0);
  }

  void ignoreChainStatus() {
    constexpr short kIgnoreChainStatus = 90;
    DBCONTROL(base_.data(), "SELECTIONS;", &kIgnoreChainStatus, &status_);
    succeeded(0);
  }

  void readSelections(short mode, ReadTally& tally) {
    for (Selection entry; get("SELECTIONS;", mode, "@;", &entry);) tally.add(status_.record, entry);
  }

 private:
  bool succeeded(short end) {
    if (status_.condition == 0 || status_.condition == end) return status_.condition == 0;
    DBEXPLAIN(&status_);
    throw inputError("a call ended with status {}", status_.condition);
  }

  std::string base_ = "  MUSIC;";
  ot_status status_{};
};

ReadTally readThroughLibot(const ReadLoop& loop, bool isBare) {
  constexpr short kSerial = 2;
  constexpr short kChained = 5;
  const auto mode = static_cast<short>((loop.item.empty() ? kSerial : kChained) + (loop.backward ? 1 : 0));
  MusicCalls calls;
  if (isBare) calls.ignoreChainStatus();
  ReadTally tally;
  if (loop.item.empty()) {
    calls.readSelections(mode, tally);
    return tally;
  }
  const std::string master = loop.master + ";";
  const std::string item = loop.item + ";";
  for (std::array<char, 16> key{}; calls.get(master.c_str(), kSerial, item.c_str(), key.data());) {
    calls.find(item, key.data());
    calls.readSelections(mode, tally);
  }
  return tally;
}

ReadTally runLoop(const std::vector<std::string>& arguments) {
  const char* target = std::getenv("OT_TARGET");
  if (target == nullptr || (arguments.size() != 2 && arguments.size() != 4))
    throw usageError("usage: OT_TARGET=... read_loops libot|bare|select forward|backward [MASTER ITEM]");
  const bool chained = arguments.size() == 4;
  const ReadLoop loop{target, chained ? arguments[2] : "", chained ? arguments[3] : "", arguments[1] == "backward"};
  if (arguments[0] != "select") return readThroughLibot(loop, arguments[0] == "bare");
  return loop.target.starts_with("postgresql:") ? selectFromPostgresql(loop) : selectFromSqlite(loop);
}

}  // namespace
}  // namespace tf

int main(int count, char** arguments) {
  try {
    const tf::ReadTally tally = tf::runLoop({arguments + 1, arguments + count});
    fmt::print("{} entries, digest {:016X}\n", tally.entries, tally.digest);
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "read_loops: {}\n", error.what());
    return 1;
  }
}
