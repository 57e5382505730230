#include <fmt/core.h>

#include <optional>

#include "core/base/text.h"
#include "tiload/layouts.h"

namespace tf {
namespace {

// The keywords of C and C++, and what their compilers and usual headers define in lower case.
constexpr std::string_view kCWords =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t char8_t class "
    "co_await co_return co_yield compl complex concept const const_cast consteval constexpr constinit continue "
    "decltype "
    "default delete do double dynamic_cast else enum errno explicit export extern false float for friend goto i386 if "
    "imaginary inline int int16_t int32_t int64_t linux long math_errhandling mutable namespace new noexcept noreturn "
    "not not_eq nullptr "
    "operator or or_eq ot_status private protected public register reinterpret_cast requires restrict return short "
    "signed "
    "sizeof static static_assert static_cast stderr stdin stdout struct switch template this thread_local throw true "
    "try typedef typeid typename typeof typeof_unqual uint16_t uint32_t uint64_t union unix unsigned using virtual "
    "void volatile wchar_t while xor xor_eq ";
constexpr NameRules kCNames{'_', 63, kCWords, lowerCase};

// Of a sub-item that is one value in C. An HP real is an integer that holds its bits.
std::optional<std::string> scalarTypeOf(const Item& item) {
  const std::size_t bits = item.subItemNibbles() * 4;
  if (isHashed(item.type) || (bits != 16 && bits != 32 && bits != 64)) return std::nullopt;
  if (item.type == ItemType::E && bits != 16) return bits == 32 ? "float" : "double";
  return fmt::format("{}int{}_t", item.type == ItemType::I || item.type == ItemType::J ? "" : "u", bits);
}

// Names may hold *, / and ?, which could end the comment or make a trigraph.
std::string cComment(const std::string& text) {
  return "/* " + replaceAll(replaceAll(replaceAll(printable(text), "*/", "* /"), "/*", "/ *"), "?/", "? /") + " */\n";
}

std::string cMember(const Item& item, const std::string& name) {
  const std::size_t parts = hasWholeByteParts(item) ? item.count : 1;
  const std::optional<std::string> scalar = scalarTypeOf(item);
  const bool isCharacters = item.type == ItemType::X || item.type == ItemType::U || item.type == ItemType::Z;
  std::string declaration = scalar.value_or(isCharacters ? "char" : "unsigned char") + " " + name;
  if (parts > 1) declaration += fmt::format("[{}]", parts);
  if (!scalar) declaration += fmt::format("[{}]", item.bytes() / parts);
  return fmt::format("  {:<38} {}", declaration + ";", cComment(item.name + ", " + item.typeText()));
}

std::string cStructure(const Model& model, const Set& set, const std::string& tag) {
  std::string text =
      "\n" + cComment(fmt::format("{}: {}", set.name, kSetKindNames.of(set.kind))) + "struct " + tag + " {\n";
  LayoutNames members(kCNames);
  for (const ItemNumber field : set.fields) text += cMember(model.item(field), members.add(model.item(field).name));
  return text +
         fmt::format(
             "}};\n#define {0}_BYTES {1}\ntypedef char {0}_IS_EXACT[sizeof(struct {2}) == {0}_BYTES ? 1 : -1];\n",
             upperCase(tag), model.entryBytes(set), tag);
}

}  // namespace

std::string formatCHeader(const Model& model) {
  std::string text = cComment(
      fmt::format("The entries of {}, written by tiload. Text is padded with blanks, and has no NUL.", model.name));
  text += fmt::format("#ifndef {0}\n#define {0}\n\n#include <stdint.h>\n\n#pragma pack(push, 1)\n",
                      upperCase(LayoutNames(kCNames).add(model.name + "_ENTRIES_H")));
  LayoutNames tags(kCNames);
  for (const Set& set : model.sets) text += cStructure(model, set, tags.add(model.name + "_" + set.name));
  return text + "\n#pragma pack(pop)\n\n#endif\n";
}

}  // namespace tf
