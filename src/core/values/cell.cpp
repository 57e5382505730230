#include "core/values/cell.h"

#include <fmt/core.h>

#include "core/base/text.h"

namespace tf {

std::string describe(const Cell& cell) {
  switch (cell.kind()) {
    case Cell::Kind::Integer: return fmt::format("{}", cell.integer());
    case Cell::Kind::Real: return fmt::format("{}", cell.real());
    case Cell::Kind::Text: return fmt::format("'{}'", printable(cell.text()));
    case Cell::Kind::Binary: return fmt::format("hex {}", toHex(cell.bytes()));
    case Cell::Kind::Null: break;
  }
  return "NULL";
}

}  // namespace tf
