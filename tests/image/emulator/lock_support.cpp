#include "lock_support.h"

#include <grp.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "image/emulator/locks/wait_listing.h"
#include "support/models/model_builder.h"

namespace tf::test {

void giveUpRoot() {
  constexpr uid_t kNobody = 65534;
  if (::geteuid() == 0 && (::setgroups(0, nullptr) != 0 || ::setgid(kNobody) != 0 || ::setuid(kNobody) != 0))
    throw std::runtime_error(systemCause());
}

std::string statusOf(const std::function<void()>& action) {
  try {
    action();
    return "0";
  } catch (const Refusal& refusal) {
    return fmt::format("{} {} {}", raw(refusal.condition()), refusal.second(), refusal.third());
  }
}

LockingOpen::LockingOpen(const std::string& address, int mode, std::string_view name) {
  const BaseConfig config{DatabaseName::parse(name), Secret(address)};
  base = openSqlBase(config, Secret(";"));
  locks = admitOpen(*base, config, static_cast<OpenMode>(mode));
}

std::string LockingOpen::tryLock(const std::vector<LockRequest>& requests) const {
  return statusOf([&] { locks->lock(requests, Waiting::ReturnAtOnce); });
}

std::string LockingOpen::awaitLock(const std::vector<LockRequest>& requests) const {
  return statusOf([&] { locks->lock(requests, Waiting::Wait); });
}

LockRequest partCodes(std::int32_t code, LockRequest::Relation relation) {
  ByteBuffer value(4);
  storeBigEndian(value, static_cast<std::uint32_t>(code));
  return {kPartsSet, FieldNumber{1}, relation, value};
}

void LockTest::addStore(const std::string& address, const std::string& name) const {
  const Model model = ModelBuilder(name)
                          .item("CODE", "I2")
                          .item("TALLY", "I2")
                          .item("NOTE", "X40")
                          .item("BIN", "X4")
                          .set("PARTS", SetKind::Manual, {"CODE", "TALLY", "NOTE"})
                          .set("BINS", SetKind::Manual, {"BIN"})
                          .build();
  const FilePath root = writeDatabase(folder.path(), model, {{unhex("0000000100000000") + std::string(40, ' ')}, {}});
  ASSERT_TRUE(exits(runProgram({"otmigrate", root, address, "--catalog-format", std::to_string(raw(format))}), 0));
}

void LockTest::awaitWaiters(std::size_t count, std::string_view name) const {
  const auto waits = [](const ListedOpen& open) { return !open.locks.empty() && open.locks.back().waiting; };
  for (int tries = 0; tries < 2000; ++tries) {
    const LockListing listing(*makeTarget(target.address()), DatabaseName::parse(name));
    if (std::cmp_equal(std::ranges::count_if(listing.opens(), waits), count)) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  throw std::runtime_error(fmt::format("there never were {} waiters", count));
}

std::multiset<std::string> LockTest::awaitWaits(std::size_t count) const {
  const auto nameOf = [](const std::optional<WaitParty>& party) -> std::string {
    if (!party) return "nobody";
    return party->open ? std::to_string(party->client.pid) : "other";
  };
  for (int tries = 0; tries < 2000; ++tries) {
    std::multiset<std::string> found;
    for (const ListedWait& wait : LockListing(*makeTarget(target.address()), DatabaseName::parse("STORE")).waits())
      found.insert(fmt::format("{} for {} behind {}", nameOf(wait.waiter), awaitedText(wait), nameOf(wait.holder)));
    if (found.size() == count) return found;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  throw std::runtime_error(fmt::format("there never were {} waits", count));
}

std::unique_ptr<Peer> LockTest::holderOf(const std::vector<LockRequest>& requests) const {
  return std::make_unique<Peer>([&](Peer& self) {
    const LockingOpen open(target.address());
    self.say(open.awaitLock(requests));
    self.hear();
  });
}

}  // namespace tf::test
