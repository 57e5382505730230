#include "core/plan/plan_json.h"

#include <charconv>

#include "core/plan/names.h"
#include "core/values/charset.h"
#include "core/values/codec.h"

namespace tf {
namespace {

constexpr std::size_t kMaxRecordBytes = std::size_t{1} << 17;

const std::string& nameFrom(const Json& json) {
  if (!isPlainName(json.text())) throw json.invalid("is not a SQL name");
  return json.text();
}

ColumnIndex columnFrom(const Json& json, const Table& table) {
  return json.integer<ColumnIndex>(0, table.columns.size() - 1);
}

std::vector<ColumnIndex> columnsFrom(const Json& json, const Table& table) {
  std::vector<ColumnIndex> columns;
  for (const Json& column : json.elements()) columns.push_back(columnFrom(column, table));
  return columns;
}

ContentDigest digestFrom(const Json& json) {
  const std::string& hex = json.text();
  std::uint64_t bits = 0;
  const auto [end, failure] = std::from_chars(hex.data(), hex.data() + hex.size(), bits, 16);
  if (failure != std::errc() || end != hex.data() + hex.size()) throw json.invalid("is not a digest");
  return ContentDigest{bits};
}

void addEncoding(Json& json, const Encoding& encoding) {
  const Conversion& conversion = encoding.conversion;
  json.set("nibbles", encoding.nibbles);
  json.set("storage", kStorageNames.of(encoding.storage));
  if (conversion.scale > 0) json.set("scale", conversion.scale);
  if (conversion.isReal) json.set("as_real", true);
  if (conversion.isDate())
    json.set("date", Json::object({{"format", conversion.dateFormat}, {"pivot", static_cast<int>(conversion.pivot)}}));
  if (!conversion.charset.empty()) json.set("charset", conversion.charset);
  if (conversion.clean.empty()) return;
  json.set("clean", Json::arrayOf(conversion.clean, [](const CleanRange& range) {
             return Json::object({{"from", range.first}, {"to", range.last}, {"with", range.with}});
           }));
}

Encoding encodingFromJson(const Json& json, std::size_t mostNibbles) {
  Encoding encoding{json["storage"].named(kStorageNames), json["nibbles"].integer<std::size_t>(1, mostNibbles)};
  encoding.allowsSpecialReals = !json.has("special_reals") || json["special_reals"].boolean();
  Conversion& conversion = encoding.conversion;
  if (json.has("scale")) conversion.scale = json["scale"].integer<std::uint8_t>();
  conversion.isReal = json.has("as_real") && json["as_real"].boolean();
  if (json.has("date")) {
    conversion.dateFormat = json["date"]["format"].text();
    conversion.pivot = std::chrono::year{json["date"]["pivot"].integer<int>(1, 9900)};
  }
  if (json.has("charset")) conversion.charset = json["charset"].text();
  for (std::size_t i = 0; json.has("clean") && i < json["clean"].elements().size(); ++i) {
    const Json& range = json["clean"].elements()[i];
    if (!Charset::isReplacement(range["with"].text())) throw range["with"].invalid("is more than one character");
    conversion.clean.push_back(
        {range["from"].integer<std::uint8_t>(), range["to"].integer<std::uint8_t>(), range["with"].text()});
  }
  if (const std::optional<std::string> reason = whyUnusable(encoding)) throw json.invalid("is impossible: " + *reason);
  return encoding;
}

Json formToJson(const StoredForm& form) {
  Json json = Json::object({{"field", raw(form.field)}, {"first_nibble", form.firstNibble}});
  addEncoding(json, form.encoding);
  json.set("style", kStyleNames.of(form.style));
  json.set("null_bytes", toHex(form.nullBytes));
  if (!form.encoding.allowsSpecialReals) json.set("special_reals", false);
  if (!form.condition) return json;
  Json when = Json::object({{"offset", form.condition->offset},
                            {"values", Json::arrayOf(form.condition->values)},
                            {"negated", form.condition->negated}});
  addEncoding(when, form.condition->encoding);
  json.set("when", when);
  return json;
}

// Throws an input error for a form that lies outside the record, or that no codec reads.
StoredForm formFromJson(const Json& json, std::size_t recordBytes) {
  StoredForm form{json["field"].number<FieldId>(), json["first_nibble"].integer<std::size_t>(0, 2 * recordBytes)};
  form.encoding = encodingFromJson(json, 2 * recordBytes - form.firstNibble);
  form.style = json["style"].named(kStyleNames);
  form.nullBytes = fromHex(json["null_bytes"].text());
  if (!form.nullBytes.empty() && form.nullBytes.size() != form.encoding.bytes())
    throw json.invalid("has an impossible width");
  if (!json.has("when")) return form;
  const Json& when = json["when"];
  Condition& condition = form.condition.emplace(Condition{when["offset"].integer<std::size_t>(0, recordBytes)});
  condition.encoding = encodingFromJson(when, 2 * (recordBytes - condition.offset));
  for (const Json& value : when["values"].elements()) condition.values.push_back(value.text());
  condition.negated = when["negated"].boolean();
  return form;
}

Json columnToJson(const Column& column) {
  Json json = Json::object({{"name", column.name},
                            {"type", kSqlKindNames.of(column.type.kind)},
                            {"length", column.type.length},
                            {"role", kColumnRoleNames.of(column.role)},
                            {"nullable", column.nullable}});
  if (column.type.scale > 0) json.set("scale", column.type.scale);
  if (column.defaultsToZero) json.set("defaults_to_zero", true);
  if (column.isGuarded) json.set("guarded", true);
  if (column.showsField()) json.set("stored", formToJson(column.stored));
  return json;
}

Column columnFromJson(const Json& json, std::size_t recordBytes) {
  Column column{nameFrom(json["name"]),
                {json["type"].named(kSqlKindNames), json["length"].integer<std::size_t>()},
                json["role"].named(kColumnRoleNames),
                json["nullable"].boolean()};
  if (json.has("scale")) column.type.scale = json["scale"].integer<std::uint8_t>();
  column.defaultsToZero = json.has("defaults_to_zero") && json["defaults_to_zero"].boolean();
  column.isGuarded = json.has("guarded") && json["guarded"].boolean();
  if (column.showsField()) column.stored = formFromJson(json["stored"], recordBytes);
  return column;
}

Json indexToJson(const Index& index) {
  return Json::object({{"name", index.name}, {"columns", Json::arrayOf(index.columns)}, {"primary", index.primary}});
}

Index indexFromJson(const Json& json, const Table& table) {
  return {nameFrom(json["name"]), columnsFrom(json["columns"], table), json["primary"].boolean()};
}

Json linkToJson(const Link& link) {
  Json json = Json::object({{"column", link.column},
                            {"parent", raw(link.parent)},
                            {"foreign_key", link.foreignKey},
                            {"has_orphans", link.hasOrphans}});
  if (link.placeColumn) json.set("place_column", *link.placeColumn);
  if (link.sortField) json.set("sort_field", raw(*link.sortField));
  if (link.hasInheritedDisorder) json.set("inherited_disorder", true);
  if (!link.disorderedLists.empty()) json.set("disordered_lists", Json::arrayOf(link.disorderedLists));
  return json;
}

Link linkFromJson(const Json& json, const Table& table) {
  Link link{columnFrom(json["column"], table), std::nullopt, json["parent"].number<TableId>(),
            nameFrom(json["foreign_key"]), json["has_orphans"].boolean()};
  if (json.has("place_column")) link.placeColumn = columnFrom(json["place_column"], table);
  link.hasInheritedDisorder = json.has("inherited_disorder") && json["inherited_disorder"].boolean();
  if (json.has("disordered_lists")) {
    for (const Json& hash : json["disordered_lists"].elements())
      link.disorderedLists.push_back(hash.integer<std::uint16_t>());
  }
  if (!json.has("sort_field")) return link;
  link.sortField = json["sort_field"].number<FieldId>();
  if (!link.placeColumn || table.columnsOf(*link.sortField).empty()) throw json.invalid("cannot be sorted");
  return link;
}

Json viewToJson(const LinesView& view) {
  return Json::object({{"name", view.name},
                       {"key", Json::arrayOf(view.key)},
                       {"text", view.text},
                       {"order", Json::arrayOf(view.order)},
                       {"separator", view.separator}});
}

LinesView viewFromJson(const Json& json, const Table& table) {
  return {nameFrom(json["name"]), columnsFrom(json["key"], table), columnFrom(json["text"], table),
          columnsFrom(json["order"], table), json["separator"].text()};
}

Json tableToJson(const Table& table) {
  Json triggers = Json::object();
  for (std::size_t i = 0; i < table.triggerNames.size(); ++i) {
    triggers.set(kTriggerPrefixes.words.at(i), table.triggerNames.at(i));
  }
  Json json = Json::object({{"name", table.name},
                            {"kind", kTableKindNames.of(table.kind)},
                            {"id", raw(table.id)},
                            {"source_name", table.sourceName},
                            {"record_bytes", table.recordBytes},
                            {"records", table.records},
                            {"rejects", table.rejects},
                            {"kept_values", table.keptValues},
                            {"sequence", table.sequenceName},
                            {"last_sequence", raw(table.lastSequence)},
                            {"triggers", triggers}});
  json.set("columns", Json::arrayOf(table.columns, columnToJson));
  json.set("indexes", Json::arrayOf(table.indexes, indexToJson));
  json.set("links", Json::arrayOf(table.links, linkToJson));
  if (!table.placeSequenceName.empty()) json.set("place_sequence", table.placeSequenceName);
  if (table.linesView) json.set("lines_view", viewToJson(*table.linesView));
  if (table.keyColumn) json.set("key_column", *table.keyColumn);
  if (table.contentDigest) json.set("content_digest", fmt::format("{:016X}", raw(*table.contentDigest)));
  return json;
}

Table tableFromJson(const Json& json, CatalogFormat format) {
  Table table{nameFrom(json["name"]), json["kind"].named(kTableKindNames)};
  table.id = json["id"].number<TableId>();
  table.sourceName = json["source_name"].text();
  table.recordBytes = json["record_bytes"].integer<std::size_t>(1, kMaxRecordBytes);
  table.records = json["records"].integer<std::uint64_t>();
  table.rejects = json["rejects"].integer<std::uint64_t>();
  table.keptValues = json["kept_values"].integer<std::uint64_t>();
  table.sequenceName = nameFrom(json["sequence"]);
  table.lastSequence = json["last_sequence"].number<SequenceNumber>();
  for (std::size_t i = 0; i < triggerNamesIn(format); ++i)
    table.triggerNames.push_back(nameFrom(json["triggers"][kTriggerPrefixes.words.at(i)]));
  if (format != CatalogFormat::First && table.kind == TableKind::Child)
    table.placeSequenceName = nameFrom(json["place_sequence"]);
  for (const Json& column : json["columns"].elements())
    table.columns.push_back(columnFromJson(column, table.recordBytes));
  if (table.columnsWith(ColumnRole::Sequence).size() != 1) throw json.invalid("needs one sequence column");
  for (const Json& index : json["indexes"].elements()) table.indexes.push_back(indexFromJson(index, table));
  for (const Json& link : json["links"].elements()) table.links.push_back(linkFromJson(link, table));
  if (json.has("lines_view")) table.linesView = viewFromJson(json["lines_view"], table);
  if (json.has("content_digest")) table.contentDigest = digestFrom(json["content_digest"]);
  if (table.kind != TableKind::Child) table.keyColumn = columnFrom(json["key_column"], table);
  return table;
}

}  // namespace

Json planToJson(const Plan& plan) {
  Json json = Json::object(
      {{"database", plan.database}, {"schema", plan.schema}, {"keeps_record_numbers", plan.keepsRecordNumbers}});
  if (!plan.sourceDigest.empty()) json.set("source_digest", plan.sourceDigest);
  if (plan.format != CatalogFormat::First) json.set("catalog_format", raw(plan.format));
  json.set("tables", Json::arrayOf(plan.tables, tableToJson));
  return json;
}

std::string fingerprintOf(const Table& table) {
  Table layout = table;
  layout.contentDigest.reset();
  return fmt::format("{:016X}", hashBytes(asBytes(tableToJson(layout).dump(Json::Layout::CompactAscii))));
}

Plan planFromJson(const Json& json) {
  Plan plan{json["database"].text(), nameFrom(json["schema"]), json["keeps_record_numbers"].boolean()};
  if (json.has("source_digest")) plan.sourceDigest = json["source_digest"].text();
  if (json.has("catalog_format"))
    plan.format = CatalogFormat{json["catalog_format"].integer<std::uint8_t>(1, raw(CatalogFormat::Second))};
  for (const Json& table : json["tables"].elements()) plan.tables.push_back(tableFromJson(table, plan.format));
  return plan;
}

}  // namespace tf
