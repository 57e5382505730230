#include <fmt/core.h>

#include <optional>

#include "core/base/text.h"
#include "tiload/cobol_words.h"
#include "tiload/layout_names.h"
#include "tiload/layouts.h"

namespace tf {
namespace {

constexpr NameRules kCobolNames{'-', 30, kHyphenatedCobolWords, upperCase};
constexpr std::size_t kMostCobolDigits = 38;

// The pictures that HP's programs use for 1, 2 and 4 halfwords.
std::optional<std::string> binaryPicture(std::string_view sign, std::size_t bytes) {
  if (bytes != 2 && bytes != 4 && bytes != 8) return std::nullopt;
  return fmt::format("{}9({}) COMP", sign, bytes == 2 ? 4 : bytes / 4 * 9);
}

// Of a sub-item. COBOL's own reals are in the host's order and IEEE's form, so none matches a stored one.
std::optional<std::string> pictureOf(const Item& item) {
  if (!hasWholeByteParts(item)) return std::nullopt;
  const std::size_t bytes = item.subItemNibbles() / 2;
  switch (item.type) {
    case ItemType::I:
    case ItemType::J: return binaryPicture("S", bytes);
    case ItemType::K: return binaryPicture("", bytes);
    case ItemType::P:
      if (2 * bytes - 1 > kMostCobolDigits) break;
      return fmt::format("S9({}) COMP-3", 2 * bytes - 1);
    case ItemType::Z:
      if (bytes > kMostCobolDigits) break;
      return fmt::format("S9({})", bytes);
    case ItemType::U:
    case ItemType::X: return fmt::format("X({})", bytes);
    case ItemType::E:
    case ItemType::R: break;
  }
  return std::nullopt;
}

// In column 7, this begins a comment in both formats.
std::string cobolComment(const std::string& text) { return "      *> " + printable(text) + "\n"; }

std::string cobolField(const Item& item, const std::string& name, const Set& set) {
  const std::optional<std::string> picture = pictureOf(item);
  const std::size_t parts = hasWholeByteParts(item) ? item.count : 1;
  std::string text;
  if (!picture) {
    text = cobolComment(fmt::format("{} is {}, which no picture matches.", item.name, item.typeText()));
  } else if (name != set.name + "-" + item.name) {
    text = cobolComment(item.name);
  }
  text +=
      fmt::format("           05  {:<30} PIC {}", name, picture.value_or(fmt::format("X({})", item.bytes() / parts)));
  if (parts > 1) text += fmt::format("\n{:46}OCCURS {} TIMES", "", parts);
  return text + ".\n";
}

}  // namespace

std::string formatCopybook(const Model& model) {
  std::string text = cobolComment(fmt::format("The entries of {}, written by tiload.", model.name)) +
                     cobolComment("Compile with -fnotrunc and -fsign=EBCDIC.");
  LayoutNames names(kCobolNames);
  for (const Set& set : model.sets) {
    text += "\n" +
            cobolComment(fmt::format("{}: {}, {} bytes", set.name, kSetKindNames.of(set.kind), model.entryBytes(set)));
    text += fmt::format("       01  {}.\n", names.add(set.name + "-ENTRY"));
    for (const ItemNumber field : set.fields) {
      const Item& item = model.item(field);
      text += cobolField(item, names.add(set.name + "-" + item.name), set);
    }
  }
  return text;
}

}  // namespace tf
