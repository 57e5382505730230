#include "image/emulator/locks/wait_listing.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "image/emulator/locks/wait_graph.h"

namespace tf {
namespace {

using WaitKind = ListedWait::Cause;
constexpr auto kWaitKindNames = enumNames<WaitKind>("lock", "queue", "turn", "row", "table", "other");

WaitKind kindOfObject(SessionWait::Object object) {
  if (object == SessionWait::Object::Rows) return WaitKind::Rows;
  return object == SessionWait::Object::Table ? WaitKind::Table : WaitKind::Other;
}

// The waits of one base.
class WaitFinder {
 public:
  WaitFinder(const StoredCatalog& catalog, const std::vector<ListedOpen>& opens, std::vector<ListedWait>& found)
      : catalog_(catalog), opens_(opens), found_(found) {}

  void addTableWaits(LockTable& table, const std::vector<LockOwner>& owners) {
    for (const ListedOpen& open : opens_) {
      const auto owner = std::ranges::find(owners, open.client.slot, &LockOwner::slot);
      if (!isOfBase(open) || owner == owners.end()) continue;
      if (owner->awaited) addLockWait(open, owners, *owner);
      if (!owner->writersLocks.wanted) continue;
      const std::optional<LockClient> writer = table.writerOf(catalog_.schema);
      add(open, WaitKind::Turn, "", writer ? std::optional(writerAmong(owners, *writer)) : std::nullopt);
    }
  }

  // A wait belongs to the base if it is for one of its tables, if one of its opens is a party, or if it holds up
  // another that belongs.
  void addSessionWaits(std::vector<SessionWait> waits) {
    std::set<LockSlot> awaited;
    const auto belongs = [&](const SessionWait& wait) {
      const auto isParty = [&](const ListedOpen& open) {
        return isOfBase(open) && (open.client.id == wait.waiter.id || open.client.id == wait.holder.id);
      };
      return awaited.contains(wait.waiter.slot) || std::ranges::count(wait.schemas, lowerCase(catalog_.schema)) > 0 ||
             std::ranges::any_of(opens_, isParty);
    };
    for (auto wait = waits.begin(); (wait = std::ranges::find_if(waits, belongs)) != waits.end(); waits.erase(wait)) {
      awaited.insert(wait->holder.slot);
      found_.push_back({catalog_.plan.database, partyOf(wait->waiter), kindOfObject(wait->object),
                        upperCase(wait->table), partyOf(wait->holder)});
    }
  }

 private:
  [[nodiscard]] bool isOfBase(const ListedOpen& open) const { return open.database == catalog_.plan.database; }

  [[nodiscard]] std::optional<WaitParty> openInSlot(LockSlot slot) const {
    const auto open = std::ranges::find(opens_, slot, [](const ListedOpen& each) { return each.client.slot; });
    return open == opens_.end() ? std::nullopt : std::optional(WaitParty{open->client, *open});
  }

  [[nodiscard]] WaitParty partyOf(const LockClient& session) const {
    return openInSlot(session.slot).value_or(WaitParty{session});
  }

  // Without a server, a process's opens share one id. The writer is not one that waits to write, and has likely locked.
  [[nodiscard]] WaitParty writerAmong(const std::vector<LockOwner>& owners, const LockClient& writer) const {
    std::optional<WaitParty> best;
    for (const LockOwner& owner : owners) {
      std::optional<WaitParty> party = openInSlot(owner.slot);
      if (party && party->client.id == writer.id && !owner.writersLocks.wanted && (!best || !owner.held.empty()))
        best = std::move(party);
    }
    return best.value_or(WaitParty{writer});
  }

  void addLockWait(const ListedOpen& open, const std::vector<LockOwner>& owners, const LockOwner& waiter) {
    const std::string entity = lockedEntity(open.locks.back());
    const LockObstacles obstacles = obstaclesTo(owners, waiter);
    for (const LockSlot slot : obstacles.holders) add(open, WaitKind::Lock, entity, openInSlot(slot));
    if (!obstacles.holders.empty()) return;
    for (const LockSlot slot : obstacles.waitersAhead) add(open, WaitKind::Queue, entity, openInSlot(slot));
    if (obstacles.waitersAhead.empty()) add(open, WaitKind::Lock, entity, std::nullopt);
  }

  void add(const ListedOpen& waiter, WaitKind kind, const std::string& object, std::optional<WaitParty> holder) {
    found_.push_back({catalog_.plan.database, {waiter.client, waiter}, kind, object, std::move(holder)});
  }

  const StoredCatalog& catalog_;
  const std::vector<ListedOpen>& opens_;
  std::vector<ListedWait>& found_;
};

Json jsonOfParty(const WaitParty& party) {
  const LockClient& client = party.client;
  Json json = party.open ? jsonOf(*party.open) : Json::object({{"id", client.id}, {"program", client.program}});
  json.set("libot", party.open.has_value());
  if (party.open) return json;
  if (client.pid != 0) json.set("pid", client.pid);
  if (!client.host.empty()) json.set("host", client.host);
  if (!client.logon.empty()) json.set("logon", client.logon);
  return json;
}

}  // namespace

std::vector<ListedWait> listWaits(LockTable& table, const std::vector<StoredCatalog>& catalogs,
                                  const std::vector<LockOwner>& owners, const std::vector<ListedOpen>& opens) {
  const std::vector<SessionWait> sessionWaits = table.sessionWaits();
  std::vector<ListedWait> waits;
  for (const StoredCatalog& catalog : catalogs) {
    WaitFinder finder(catalog, opens, waits);
    finder.addTableWaits(table, owners);
    finder.addSessionWaits(sessionWaits);
  }
  return waits;
}

std::string partyText(const std::optional<WaitParty>& party) {
  if (!party) return "unknown";
  const LockClient& client = party->client;
  if (party->open)
    return fmt::format("{} (PIN {}, path {}, on {})", client.program, client.pid, party->open->path, client.host);
  if (client.pid != 0) return fmt::format("{} (process {})", client.program, client.pid);
  std::vector<std::string> details{client.program, client.logon, client.host};
  std::erase(details, "");
  return fmt::format("SQL session {}{}", client.id, details.empty() ? "" : " (" + join(details, ", ") + ")");
}

std::string awaitedText(const ListedWait& wait) {
  switch (wait.cause) {
    case WaitKind::Lock: return wait.object;
    case WaitKind::Queue: return wait.object + " (in the queue)";
    case WaitKind::Turn: return "the writers' turn";
    case WaitKind::Rows: return wait.object.empty() ? "a row" : "a row of " + wait.object;
    case WaitKind::Table: return wait.object.empty() ? "a table" : "the table " + wait.object;
    case WaitKind::Other: break;
  }
  return "a lock of the server's";
}

Json jsonOf(const ListedWait& wait) {
  Json json = Json::object(
      {{"database", wait.database}, {"for", kWaitKindNames.of(wait.cause)}, {"waiter", jsonOfParty(wait.waiter)}});
  if (!wait.object.empty()) json.set("object", wait.object);
  if (wait.holder) json.set("holder", jsonOfParty(*wait.holder));
  return json;
}

}  // namespace tf
