#include "image/emulator/calls/open_base.h"

#include <fmt/core.h>

#include "image/emulator/calls/set_state.h"
#include "image/emulator/store/image_reader.h"

namespace tf {

OpenBase::OpenBase() = default;
OpenBase::~OpenBase() = default;

bool OpenBase::sharesDataWith(const OpenBase& other) const {
  return sql && other.sql && sql->identity.database == other.sql->identity.database &&
         sql->catalog.schema == other.sql->catalog.schema && sets.size() == other.sets.size();
}

SetNumber OpenBase::visibleSet(InParameter parameter) const {
  const std::optional<SetNumber> set = setNamedBy(model, parameter, parameterOrder);
  if (!set || !rights().seesSet(model.set(*set))) {
    throw Refusal(ConditionWord::BadSet, fmt::format("{} has no such set that class {} may read", model.name, user));
  }
  return *set;
}

}  // namespace tf
