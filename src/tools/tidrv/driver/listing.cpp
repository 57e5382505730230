#include "tools/tidrv/driver/listing.h"

#include <fmt/core.h>

#include "tools/tidrv/driver/item_text.h"

namespace tf::driver {
namespace {

std::string asDataBuffer(const std::string& lines) {
  return "DATA BUFFER Begin =====\n" + lines + "DATA BUFFER End =====\n";
}

}  // namespace

std::string statusLines(const ScriptStatus& status, ThirdHalfword third) {
  const std::size_t alone = third == ThirdHalfword::Alone ? 4 : 2;
  std::string lines;
  for (std::size_t number = 1; number <= alone; ++number) {
    lines += fmt::format("status[{}]=[{}]\n", number, status.halfword(number));
  }
  for (std::size_t first = alone + 1; first < 10; first += 2) {
    // Call information holds the base's address, which would make the listings of two runs differ.
    const bool isAddress =
        first == 7 && status.pair(first) == static_cast<std::int32_t>(reinterpret_cast<std::uintptr_t>(status.base));
    lines += fmt::format("status[{}-{}]=[{}]\n", first, first + 1, isAddress ? 0 : status.pair(first));
  }
  return lines;
}

std::string entryLines(const ScriptBase& base, const std::vector<Item>& items, Bytes data) {
  std::string lines;
  for (const Item& item : items) {
    const ByteBuffer stored = base.converted(item, copyOf(data.first(item.bytes())));
    lines += fmt::format("{:<15} {:<4} =>{}\n", item.name, item.typeText(), shownItem(item, stored));
    data = data.subspan(item.bytes());
  }
  return asDataBuffer(lines);
}

std::string halfwordLines(const ScriptBase& base, Bytes answer) {
  constexpr std::size_t kLineBytes = 8 * kHalfword;
  std::string lines;
  for (std::size_t start = 0; start < answer.size(); start += kLineBytes) {
    const Bytes line = answer.subspan(start, std::min(kLineBytes, answer.size() - start));
    std::string numbers;
    std::string text;
    for (std::size_t at = 0; at < line.size(); at += kHalfword)
      numbers += fmt::format("{:>7}", loadHalfword(&line[at], base.order()));
    for (const std::uint8_t byte : line) text += byte >= ' ' && byte <= '~' ? static_cast<char>(byte) : '.';
    lines += fmt::format("{:>4} =>{:<56}  [{}]\n", start / kHalfword + 1, numbers, text);
  }
  return asDataBuffer(lines);
}

std::string schemaLines(ScriptBase& base) {
  std::string lines;
  for (const auto& [set, kind] : base.sets()) {
    lines += fmt::format("{}[{}] {}\n", set, base.setNumber(set).value_or(SetNumber{}), kind);
    for (const Item& item : base.itemsOf(set)) lines += fmt::format("  {:<16} {}\n", item.name, item.typeText());
  }
  return lines;
}

}  // namespace tf::driver
