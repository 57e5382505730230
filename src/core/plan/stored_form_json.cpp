#include "core/plan/stored_form_json.h"

#include "core/values/charset.h"
#include "core/values/codec.h"

namespace tf {
namespace {

void addEncoding(Json& json, const Encoding& encoding) {
  const Conversion& conversion = encoding.conversion;
  json.set("nibbles", encoding.nibbles);
  json.set("storage", kStorageNames.of(encoding.storage));
  if (conversion.scale > 0) json.set("scale", conversion.scale);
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

}  // namespace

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

}  // namespace tf
