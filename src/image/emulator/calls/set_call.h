// What a call on one set works with.
#pragma once

#include <utility>

#include "image/emulator/calls/call.h"

namespace tf {

class SetCall {
 protected:
  // Throws a Refusal unless the call's base is open and its class can see the set.
  SetCall(Call& call, InParameter set)
      : call_(call),
        open_(call.takeCurrentOpen()),
        number_(call.takeSet(set)),
        set_(open_.model.set(number_)),
        state_(open_.sets[indexOf(number_)]) {
    noteSyncs();
  }

  void noteSyncs() {
    const std::size_t syncs = open_.sql ? open_.sql->planWatch.syncsOf(number_) : 0;
    if (std::exchange(state_.syncsSeen, syncs) != syncs) state_.position.precedesSync = true;
  }

  Call& call_;
  OpenBase& open_;
  SetNumber number_;
  const Set& set_;
  SetState& state_;
};

}  // namespace tf
