#include "image/emulator/calls/rights.h"

#include "image/emulator/store/sql_base.h"

namespace tf {

bool Rights::hasFullAccess(const Set& set) const {
  return user_ == kCreatorClass || (addsAndDeletes(mode_) && includes(set.access.write, user_));
}

bool Rights::seesSet(const Set& set) const {
  return user_ == kCreatorClass || includes(set.access.read, user_) || includes(set.access.write, user_);
}

bool Rights::addsAndDeletesIn(const Set& set) const { return addsAndDeletes(mode_) && hasFullAccess(set); }

bool Rights::readsItem(const Set& set, const Item& item) const {
  return hasFullAccess(set) ||
         (seesSet(set) && (includes(item.access.read, user_) || includes(item.access.write, user_)));
}

bool Rights::updatesItem(const Set& set, const Item& item) const {
  return updates(mode_) && (hasFullAccess(set) || (seesSet(set) && includes(item.access.write, user_)));
}

}  // namespace tf
