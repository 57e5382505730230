// What a class may do in an open mode.
#pragma once

#include "image/emulator/condition.h"
#include "rootfile/model/model.h"

namespace tf {

constexpr bool addsAndDeletes(OpenMode mode) { return raw(mode) == 1 || raw(mode) == 3 || raw(mode) == 4; }
constexpr bool updates(OpenMode mode) { return raw(mode) <= 4; }
constexpr bool enforcesLocks(OpenMode mode) { return raw(mode) == 1; }

class Rights {
 public:
  Rights(UserClass user, OpenMode mode) : user_(user), mode_(mode) {}

  [[nodiscard]] bool seesSet(const Set& set) const;
  [[nodiscard]] bool addsAndDeletesIn(const Set& set) const;
  [[nodiscard]] bool readsItem(const Set& set, const Item& item) const;
  [[nodiscard]] bool updatesItem(const Set& set, const Item& item) const;

 private:
  [[nodiscard]] bool hasFullAccess(const Set& set) const;

  UserClass user_;
  OpenMode mode_;
};

}  // namespace tf
