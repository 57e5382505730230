// The rules that every model obeys, wherever it came from.
#pragma once

#include <string_view>

#include "rootfile/model/model.h"

namespace tf {

inline constexpr std::size_t kMaxItems = 1200;
inline constexpr std::size_t kMaxSets = 240;
inline constexpr std::size_t kMaxDetailPaths = 16;
inline constexpr std::size_t kMaxMasterPaths = 64;
inline constexpr std::size_t kMaxNameLength = 16;
inline constexpr std::size_t kMaxPasswordLength = 8;
inline constexpr std::size_t kMaxBlockHalfwords = 65535;
inline constexpr std::uint32_t kMaxCapacity = INT32_MAX;

// Throws an input error that begins with `origin`.
void checkModel(const Model& model, std::string_view origin);

}  // namespace tf
