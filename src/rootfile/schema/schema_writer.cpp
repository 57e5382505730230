#include <algorithm>

#include "core/base/text.h"
#include "core/base/text_table.h"
#include "rootfile/model/block_layout.h"
#include "rootfile/schema/resolve.h"
#include "rootfile/schema/schema_text.h"

namespace tf {
namespace {

// Breaks after commas, since DBSCHEMA reads only 72 columns.
std::string foldedLine(std::string line) {
  std::string text;
  while (line.size() > schema::kTextColumns) {
    const std::size_t end = line.rfind(',', schema::kTextColumns - 1) + 1;
    if (end == 0) break;
    text += line.substr(0, end) + "\n";
    line.replace(0, end, "             ");
  }
  return text + line + "\n";
}

std::string classListText(ClassList list) {
  std::vector<std::string> classes;
  for (std::uint8_t user = 0; user < kUserClasses; ++user) {
    if (includes(list, UserClass{user})) classes.push_back(std::to_string(user));
  }
  return join(classes, ",");
}

std::string accessText(const Access& access) {
  return access == Access{} ? "" : fmt::format(" ({}/{})", classListText(access.read), classListText(access.write));
}

std::string annotation(std::string_view text) { return fmt::format("<< {} {} >>\n", schema::kAnnotationMark, text); }

std::string schemaOpening(const Model& model) {
  constexpr std::uint8_t kLargeSetVersion = 6;
  std::string text;
  std::vector<std::string> options;
  std::size_t largestBlock = 0;
  for (const Set& set : model.sets) largestBlock = std::max(largestBlock, schema::blockHalfwords(model, set));
  if (largestBlock > schema::Controls{}.blockMax)
    options.push_back(fmt::format("BLOCKMAX={}", schema::kMaxSchemaBlockHalfwords));
  if (std::any_of(model.sets.begin(), model.sets.end(),
                  [&](const Set& set) { return schema::needsJumbo(model, set); })) {
    options.emplace_back("JUMBO");
  }
  if (std::any_of(model.items.begin(), model.items.end(),
                  [](const Item& item) { return item.type == ItemType::P && item.length % 2 != 0; })) {
    options.emplace_back("ODDPALLOWED");
  }
  if (model.rootVersion == kLargeSetVersion) {
    options.emplace_back("LARGESET");
  } else if (model.rootVersion != schema::versionForSize(model)) {
    text += annotation(fmt::format("ROOT-VERSION={}", model.rootVersion));
  }
  if (!model.hasSecurity) text += annotation("NO-SECURITY");
  const bool isListed =
      model.languageId < schema::kLanguages.size() && schema::kLanguages.at(model.languageId) == model.language;
  if (!isListed && !model.language.empty()) text += annotation(fmt::format("LANGUAGE-ID={}", model.languageId));
  if (!options.empty()) text += fmt::format("$CONTROL {}\n", join(options, ","));
  text += "BEGIN DATA BASE " + model.name;
  if (model.language != Model{}.language) {
    text += ", LANGUAGE: " + (model.language.empty() ? std::to_string(model.languageId) : model.language);
  }
  return text + ";\n";
}

std::string fieldText(const Model& model, const Set& set, FieldNumber field) {
  std::string text = model.item(set, field).name;
  if (set.isMaster() && field == set.keyField) text += fmt::format("({})", set.chainHeads);
  for (std::size_t i = 0; i < set.paths.size(); ++i) {
    const Path& path = set.paths[i];
    if (path.searchField != field) continue;
    const bool isMarked =
        set.primaryPath == numberAt<PathNumber>(i) && set.primaryPath != schema::defaultPrimaryPath(set);
    const std::string sort = path.sortField ? "(" + model.item(set, *path.sortField).name + ")" : "";
    text += fmt::format("({}{}{})", isMarked ? "!" : "", model.set(path.master).name, sort);
  }
  return text;
}

std::string setText(const Model& model, const Set& set) {
  std::vector<std::string> fields;
  for (std::size_t i = 0; i < set.fields.size(); ++i) fields.push_back(fieldText(model, set, numberAt<FieldNumber>(i)));
  return foldedLine(fmt::format("   NAME:     {}, {}{};", set.name, upperCase(kSetKindNames.of(set.kind)),
                                accessText(set.access))) +
         fmt::format("   ENTRY:    {};\n   CAPACITY: {}({});\n", join(fields, ",\n             "), set.capacity,
                     set.blockingFactor);
}

std::string plainSchemaText(const Model& model) {
  std::string text = schemaOpening(model) + "\nPASSWORDS:\n";
  for (const auto& [user, password] : model.passwords) text += fmt::format("   {} {};\n", user, password.reveal());
  text += "\nITEMS:\n";
  for (const Item& item : model.items) {
    const std::string type = item.typeText().substr(item.count == 1 ? 1 : 0);
    text += foldedLine(fmt::format("   {:<17} {}{};", item.name + ",", type, accessText(item.access)));
  }
  text += "\nSETS:\n";
  for (const Set& set : model.sets) text += "\n" + setText(model, set);
  return text + "\nEND.\n";
}

bool textGives(std::string_view text, const Model& model) {
  try {
    Findings ignored;
    return parseSchemaText(text, model.name, ignored) == model;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

std::string formatSchemaText(const Model& model) {
  const std::string text = plainSchemaText(model);
  return textGives(text, model) ? text : annotation("AS-STORED") + text;
}

bool readsBackFromText(const Model& model) { return textGives(formatSchemaText(model), model); }

std::string formatSchemaSummary(const Model& model) {
  using std::to_string;
  std::vector<std::vector<std::string>> rows = {
      {"DATA SET", "TYPE", "FLD", "PT", "ENTR", "MED", "MAXIMUM", "BLK", "BLK", "DISC"},
      {"NAME", "", "CNT", "CT", "LGTH", "REC", "CAPACITY", "FAC", "LGTH", "SPACE"}};
  std::uint64_t total = 0;
  for (const Set& set : model.sets) {
    const std::uint64_t sectors = schema::sectorsOf(model, set);
    total += sectors;
    rows.push_back({set.name, std::string(kSetKindLetters.of(set.kind)), to_string(set.fields.size()),
                    to_string(set.isMaster() ? set.chainHeads : set.paths.size()),
                    to_string(model.entryBytes(set) / kHalfword),
                    to_string(BlockLayout(model, set).mediaBytes / kHalfword), to_string(set.capacity),
                    to_string(set.blockingFactor), to_string(schema::blockHalfwords(model, set)), to_string(sectors)});
  }
  return formatTextTable(rows, 2) +
         fmt::format("\nTOTAL DISC SECTORS OF THE DATA SETS: {}\nITEM NAME COUNT: {}   DATA SET COUNT: {}\n", total,
                     model.items.size(), model.sets.size());
}

}  // namespace tf
