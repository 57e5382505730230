#include "lock_support.h"

#include <grp.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "image/emulator/locks/lock_listing.h"
#include "support/models/model_builder.h"

namespace tf::test {

Peer::Peer(const std::function<void(Peer&)>& work) {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::runtime_error(systemCause());
  pid_ = ::fork();
  if (pid_ < 0) throw std::runtime_error(systemCause());
  line_ = Descriptor(ends[pid_ == 0 ? 0 : 1]);
  ::close(ends[pid_ == 0 ? 1 : 0]);
  if (pid_ != 0) return;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    work(*this);
  } catch (const std::exception& error) {
    say(error.what());
  }
  ::_exit(0);
}

void Peer::say(const std::string& line) const { ::send(line_.get(), line.data(), line.size(), MSG_NOSIGNAL); }

std::string Peer::hear() const {
  constexpr int kPatienceMilliseconds = 120'000;
  pollfd wanted{line_.get(), POLLIN, 0};
  if (::poll(&wanted, 1, kPatienceMilliseconds) != 1) return "silence";
  std::array<char, 1024> line{};
  const ssize_t size = ::recv(line_.get(), line.data(), line.size(), 0);
  return size > 0 ? std::string(line.data(), size) : "gone";
}

void Peer::kill() {
  if (pid_ <= 0) return;
  ::kill(pid_, SIGKILL);
  ::waitpid(std::exchange(pid_, 0), nullptr, 0);
}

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
  ASSERT_TRUE(exits(runProgram({"otmigrate", root, address}), 0));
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

std::unique_ptr<Peer> LockTest::holderOf(const std::vector<LockRequest>& requests) const {
  return std::make_unique<Peer>([&](Peer& self) {
    const LockingOpen open(target.address());
    self.say(open.awaitLock(requests));
    self.hear();
  });
}

}  // namespace tf::test
