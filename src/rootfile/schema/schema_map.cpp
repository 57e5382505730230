#include "rootfile/schema/schema_map.h"

#include <fmt/core.h>

namespace tf {
namespace {

std::string itemLine(const Model& model, ItemNumber number) {
  const Item& item = model.item(number);
  return fmt::format("{:4} {:16} {:8} ByteLen= {}\n", number, item.name, item.typeText(), item.bytes());
}

std::string keyLine(const Model& model, const Set& set, std::string_view tag, std::size_t number, FieldNumber field) {
  return fmt::format("    *{} [{:2}] {:4} {}", tag, number, set.fields[indexOf(field)], model.item(set, field).name);
}

std::string keyLines(const Model& model, const Set& set) {
  if (set.isMaster()) return keyLine(model, set, "PKEY", 1, set.keyField) + "\n";
  std::string lines;
  if (set.primaryPath) {
    const Path& primary = set.paths[indexOf(*set.primaryPath)];
    lines = fmt::format("{:37} MASTER={}\n", keyLine(model, set, "PKEY", 0, primary.searchField),
                        model.set(primary.master).name);
  }
  for (std::size_t i = 0; i < set.paths.size(); ++i) {
    const Path& path = set.paths[i];
    lines +=
        fmt::format("{:37} MASTER={:16} SORT={}\n", keyLine(model, set, "PATH", i + 1, path.searchField),
                    model.set(path.master).name, path.sortField ? model.item(set, *path.sortField).name : "_NONE_");
  }
  return lines;
}

}  // namespace

std::string formatSchemaMap(const DatabaseName& database, const Model& model) {
  std::string map = fmt::format("TURBOIMAGE DATABASE = {};\n\nTURBOIMAGE ITEM LIST :\n", database.text());
  for (std::size_t i = 0; i < model.items.size(); ++i) map += itemLine(model, numberAt<ItemNumber>(i));
  map += "\nTURBOIMAGE SET LIST =\n";
  for (const SetNumber number : model.setNumbers()) {
    const Set& set = model.set(number);
    map += fmt::format("\n[{}] {} {}\n", kSetKindLetters.of(set.kind), number, set.name);
    for (std::size_t i = 0; i < set.fields.size(); ++i) {
      map += fmt::format("    FIELD[{:2}]  {}", i + 1, itemLine(model, set.fields[i]));
    }
    map += keyLines(model, set);
  }
  return map;
}

}  // namespace tf
