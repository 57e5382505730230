// How libot's opens show among a server's advisory locks. emulator/locks/server_board.cpp has the whole form.
#pragma once

#include <cstdint>

#include "core/plan/plan.h"

namespace tf {

// A lock's first key is a tag and a place among a session's notes.
inline constexpr std::uint32_t kNotePlaces = 1U << 20;
inline constexpr std::uint32_t kNoteLengthTag = 0x4F400000;
inline constexpr std::uint32_t kNoteWordTag = kNoteLengthTag + kNotePlaces;
// An open's application_name begins with this, and goes on with its process number, program and host.
inline constexpr std::string_view kOpenLabelLead = "libot ";

// A query for the `pid` of each other session that has the plan's database open.
std::string opensQuery(const Plan& plan);

}  // namespace tf
