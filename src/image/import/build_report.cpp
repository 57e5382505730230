#include "core/base/text.h"
#include "core/base/text_table.h"
#include "image/import/build_database.h"

namespace tf {

std::string BuildReport::text() const {
  std::vector<std::vector<std::string>> rows{{"Set", "File", "Read as", "Read", "Rejected", "Entries"}};
  for (const BuiltSet& set : sets) {
    rows.push_back({set.name, set.file.empty() ? "-" : printable(set.file.filename().string()), printable(set.form),
                    std::to_string(set.read), std::to_string(set.rejected), std::to_string(set.entries)});
  }
  return formatTextTable(rows, 3);
}

Json BuildReport::json() const {
  Json list = Json::array();
  for (std::size_t i = 0; i < sets.size(); ++i) {
    const BuiltSet& set = sets[i];
    Json json = Json::object({{"set", set.name},
                              {"capacity", model.sets[i].capacity},
                              {"read", set.read},
                              {"rejected", set.rejected},
                              {"entries", set.entries}});
    if (!set.file.empty()) {
      json.set("file", set.file.string());
      json.set("form", set.form);
    }
    if (!set.rejectFile.empty()) json.set("reject_file", set.rejectFile.string());
    list.append(std::move(json));
  }
  return Json::object({{"database", model.name}, {"root", root.string()}, {"sets", list}});
}

}  // namespace tf
