#include "rootfile/model/model_json.h"

#include "rootfile/model/model_check.h"

namespace tf {
namespace {

constexpr std::string_view kEveryClass = "all";

Json classesToJson(ClassList list) {
  if (list == ClassList::Everyone) return kEveryClass;
  Json json = Json::array();
  for (std::uint8_t user = 0; user < kUserClasses; ++user) {
    if (includes(list, UserClass{user})) json.append(user);
  }
  return json;
}

ClassList classesFromJson(const Json& json) {
  if (json.kind() == Json::Kind::Text && json.text() == kEveryClass) return ClassList::Everyone;
  ClassList list = ClassList::Nobody;
  for (const Json& user : json.elements())
    list = with(list, UserClass{user.integer<std::uint8_t>(0, kUserClasses - 1)});
  return list;
}

Json withAccess(Json json, const Access& access) {
  json.set("read", classesToJson(access.read));
  json.set("write", classesToJson(access.write));
  return json;
}

Access accessFromJson(const Json& json) { return {classesFromJson(json["read"]), classesFromJson(json["write"])}; }

Json itemToJson(const Item& item) {
  return withAccess(Json::object({{"name", item.name},
                                  {"type", kItemTypeNames.of(item.type)},
                                  {"count", item.count},
                                  {"length", item.length}}),
                    item.access);
}

Item itemFromJson(const Json& json) {
  return {json["name"].text(), json["type"].named(kItemTypeNames), json["count"].integer<std::uint8_t>(),
          json["length"].integer<std::uint8_t>(), accessFromJson(json)};
}

Json pathToJson(const Path& path) {
  Json json = Json::object(
      {{"search_field", raw(path.searchField)}, {"master", raw(path.master)}, {"chain_head", raw(path.head)}});
  if (path.sortField) json.set("sort_field", raw(*path.sortField));
  return json;
}

Path pathFromJson(const Json& json) {
  Path path{json["search_field"].number<FieldNumber>(), std::nullopt, json["master"].number<SetNumber>(),
            json["chain_head"].number<PathNumber>()};
  if (json.has("sort_field")) path.sortField = json["sort_field"].number<FieldNumber>();
  return path;
}

Json setToJson(const Set& set) {
  Json json = Json::object({{"name", set.name},
                            {"kind", kSetKindNames.of(set.kind)},
                            {"fields", Json::arrayOf(set.fields, [](ItemNumber item) { return raw(item); })},
                            {"capacity", set.capacity},
                            {"blocking_factor", set.blockingFactor}});
  if (set.isMaster()) {
    json.set("key_field", raw(set.keyField));
    json.set("chain_heads", set.chainHeads);
  } else {
    json.set("paths", Json::arrayOf(set.paths, pathToJson));
    if (set.primaryPath) json.set("primary_path", raw(*set.primaryPath));
  }
  return withAccess(json, set.access);
}

Set setFromJson(const Json& json) {
  Set set{json["name"].text(), json["kind"].named(kSetKindNames)};
  for (const Json& field : json["fields"].elements()) set.fields.push_back(field.number<ItemNumber>());
  set.capacity = json["capacity"].integer<std::uint32_t>();
  set.blockingFactor = json["blocking_factor"].integer<std::uint8_t>();
  set.access = accessFromJson(json);
  if (set.isMaster()) {
    set.keyField = json["key_field"].number<FieldNumber>();
    set.chainHeads = json["chain_heads"].integer<std::uint8_t>();
  } else {
    for (const Json& path : json["paths"].elements()) set.paths.push_back(pathFromJson(path));
    if (json.has("primary_path")) set.primaryPath = json["primary_path"].number<PathNumber>();
  }
  return set;
}

}  // namespace

Json modelToJson(const Model& model) {
  return Json::object({{"name", model.name},
                       {"root_version", model.rootVersion},
                       {"language_id", model.languageId},
                       {"language", model.language},
                       {"has_security", model.hasSecurity},
                       {"items", Json::arrayOf(model.items, itemToJson)},
                       {"sets", Json::arrayOf(model.sets, setToJson)}});
}

Model modelFromJson(const Json& json, std::string_view origin) {
  Model model{json["name"].text(), json["root_version"].integer<std::uint8_t>(),
              json["language_id"].integer<std::uint16_t>(), json["language"].text(), json["has_security"].boolean()};
  for (const Json& item : json["items"].elements()) model.items.push_back(itemFromJson(item));
  for (const Json& set : json["sets"].elements()) model.sets.push_back(setFromJson(set));
  checkModel(model, origin);
  return model;
}

}  // namespace tf
