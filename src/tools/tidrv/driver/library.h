// The calls that the driver makes. The program fills these in from libot.so, so the driver is a caller like any other.
#pragma once

#include <functional>

namespace tf::driver {

template <class... Parameters>
using Call = std::function<int(Parameters...)>;

struct Library {
  using P = void*;
  Call<P, P, P, P> open, close, erase, lock, unlock, control;
  Call<P, P, P, P, P> info, begin, end, memo, dynamicBegin, dynamicEnd, dynamicUndo;
  Call<P, P, P, P, P, P> find, put, update;
  Call<P, P, P, P, P, P, P> get;
  Call<P> explain;
  Call<P, P, P> error;
};

}  // namespace tf::driver
