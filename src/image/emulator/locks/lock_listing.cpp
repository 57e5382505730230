#include "image/emulator/locks/lock_listing.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "core/base/text.h"
#include "image/emulator/locks/wait_listing.h"

namespace tf {
namespace {

constexpr auto kLockRelationNames = enumNames<LockRequest::Relation>("=", "<=", ">=");

ListedLock listLock(const Model& model, const LockRequest& request, bool waiting) {
  ListedLock lock{request, waiting};
  if (!request.set) return lock;
  // The base may have been replaced since the lock was taken.
  lock.set = fmt::format("#{}", raw(*request.set));
  if (indexOf(*request.set) >= model.sets.size()) return lock;
  const Set& set = model.set(*request.set);
  lock.set = set.name;
  if (!request.field || indexOf(*request.field) >= set.fields.size()) return lock;
  const Item& item = model.item(set, *request.field);
  lock.item = item.name;
  lock.value = request.value.size() == item.bytes() ? describeValue(item, request.value) : toHex(request.value);
  return lock;
}

}  // namespace

ListingScope findListingScope(const std::string& target, const std::string& database) {
  if (database.empty()) {
    const std::string address = givenOrUsualTarget(target);
    if (address.empty()) throw usageError("give --target, or set OT_TARGET, or name a database that CONFIG lists");
    return {Secret(address)};
  }
  const DatabaseName name = DatabaseName::parse(database);
  if (!target.empty()) return {Secret(target), name};
  try {
    const BaseConfig config = configFor(name.text());
    return {config.target, config.database};
  } catch (const Refusal& refusal) {
    throw inputError("{}", refusal.what());
  }
}

LockListing::LockListing(const Target& target, const std::optional<DatabaseName>& database) {
  target.require(Ability::Share);
  const std::shared_ptr<Connection> connection = target.connect(Intent::Read);
  catalogs_ = database ? std::vector{migrationNamed(target, *connection, *database)}
                       : findMigrations(target, *connection, std::nullopt);
  table_ = target.lockTable(connection, DatabaseKey{});
  if (!table_->exists()) return;
  owners_ = readOwners(*table_, DatabaseKey{});
  std::map<std::pair<DatabaseKey, ProcessKey>, std::size_t> paths;
  for (const LockClient& client : table_->clients()) {
    const auto owner = std::ranges::find(owners_, client.slot, &LockOwner::slot);
    if (owner == owners_.end()) continue;
    const auto catalog =
        std::ranges::find(catalogs_, owner->base, [](const StoredCatalog& each) { return databaseKeyOf(each.plan); });
    if (catalog == catalogs_.end()) continue;
    ListedOpen open{client, catalog->plan.database, owner->mode.value_or(OpenMode{}),
                    ++paths[{owner->base, owner->process}]};
    for (const Lock& lock : owner->held) open.locks.push_back(listLock(catalog->model, lock.request, false));
    if (const auto& awaited = owner->awaited)
      open.locks.push_back(listLock(catalog->model, awaited->lock.request, true));
    opens_.push_back(std::move(open));
  }
  std::ranges::sort(opens_, {}, [](const ListedOpen& open) {
    return std::tie(open.database, open.client.host, open.client.pid, open.path);
  });
}

std::vector<std::string> LockListing::databases() const {
  std::vector<std::string> names;
  names.reserve(catalogs_.size());
  for (const StoredCatalog& catalog : catalogs_) names.push_back(catalog.plan.database);
  return names;
}

std::vector<ListedWait> LockListing::waits() const { return listWaits(*table_, catalogs_, owners_, opens_); }

std::string lockedEntity(const ListedLock& lock) {
  if (lock.set.empty()) return "DATA BASE";
  if (lock.item.empty()) return "DATA SET " + lock.set;
  return printable(
      fmt::format("{}: {} {} {}", lock.set, lock.item, kLockRelationNames.of(lock.request.relation), lock.value));
}

Json jsonOf(const ListedOpen& open) {
  return Json::object({{"id", open.client.id},
                       {"database", open.database},
                       {"pid", open.client.pid},
                       {"path", open.path},
                       {"program", open.client.program},
                       {"host", open.client.host},
                       {"logon", open.client.logon},
                       {"mode", raw(open.mode)}});
}

Json jsonOf(const ListedOpen& open, const ListedLock& lock) {
  Json json = jsonOf(open);
  json.set("state", lock.waiting ? "waiting" : "held");
  json.set("scope", "base");
  if (lock.set.empty()) return json;
  json.set("scope", lock.item.empty() ? "set" : "entries");
  json.set("set", lock.set);
  if (lock.item.empty()) return json;
  json.set("item", lock.item);
  json.set("relation", kLockRelationNames.of(lock.request.relation));
  json.set("value", lock.value);
  json.set("value_hex", toHex(lock.request.value));
  return json;
}

}  // namespace tf
