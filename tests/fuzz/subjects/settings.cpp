// The small formats: TI files, stored plans, rules files, date formats and reserved word files.
#include "common.h"
#include "core/base/json.h"
#include "core/plan/plan_json.h"
#include "core/plan/row_codec.h"
#include "core/values/codec.h"
#include "core/values/date_format.h"
#include "rootfile/source/ti_file.h"
#include "subjects.h"
#include "support/places.h"

namespace tf::fuzz {
namespace {

enum Setting : std::uint8_t { kTiFile, kStoredPlan, kRulesFile, kDateFormat, kReservedWords, kSettings };

// The rules that the fixture's own file lacks.
constexpr std::string_view kOtherRules = R"(
[names]
replace = { "#" = "_NBR" }
control_prefix = "OT"
sequence_column = "RECNUM"

[set.NOTES]
name = "REMARKS"

[item."*.NOTE"]
split = [
  { name = "KIND", start = 1, length = 2 },
  { name = "AMOUNT", start = 3, length = 5, type = "packed", decimals = 2, when = { item = "KIND", is = ["N", "C"] } },
]
)";

void readStoredPlan(std::string_view text) {
  for (const Table& table : planFromJson(Json::parse(text, "plan")).tables) {
    RowCodec codec(table);
    ByteBuffer rebuilt(table.recordBytes);
    for (const char filler : {'\0', ' ', '1', '\x1C'}) {
      const ByteBuffer record(table.recordBytes, filler);
      codec.rebuild(codec.decode(record), {}, rebuilt);
    }
  }
}

// Behind the format's own line come the stored bytes of a value.
void readDateFormat(std::string_view text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  const DateFormat format = DateFormat::parse(line);
  require(DateFormat::parse(format.name()) == format, "a date format's name stands for it");
  const Bytes stored = asBytes(text.substr(std::min(line.size() + 1, text.size())));
  for (const Storage storage : {Storage::Signed, Storage::Unsigned, Storage::Packed, Storage::Zoned, Storage::Text}) {
    const Encoding encoding{storage, 2 * stored.size(), true, {.dateFormat = format.name()}};
    if (stored.empty() || whyUnusable(encoding)) continue;
    const std::unique_ptr<Codec> codec = makeCodec(encoding);
    std::vector<char> scratch(scratchBytesFor(encoding));
    const Reading reading = codec->decode(stored, scratch);
    if (!reading.styles.has(Style::Plain)) continue;
    ByteBuffer again(stored.size());
    require(codec->encode(reading.cell, Style::Plain, again) != Fit::Impossible && sameBytes(again, stored),
            "a date gives its bytes back");
  }
}

void readSetting(std::string_view input) {
  const Choice choice(input, kSettings);
  switch (choice.index) {
    case kTiFile: return useModel(readTiFile(scratchFile("ti", choice.rest)).model);
    case kStoredPlan: return readStoredPlan(choice.rest);
    case kRulesFile: migrateInMemory(fixtureSource("depot"), readRulesFile(scratchFile("rules", choice.rest))); return;
    case kDateFormat: return readDateFormat(choice.rest);
    default: readReservedWordFile(scratchFile("words", choice.rest));
  }
}

Seeds settingSeeds() {
  const Source& depot = fixtureSource("depot");
  const FilePath ti = scratchPath("seed.ti");
  writeTiFile(ti, {DatabaseName::parse("DEPOT.DATA.ACCT"), depot.model()});
  Seeds seeds{chosen(kTiFile, Json::parse(test::readFile(ti), "seed").dump(Json::Layout::CompactAscii)),
              chosen(kReservedWords, "suffix=_X\n/* comment */\n****\nMEDIUM\nTIMING\n")};

  for (const std::string& rules :
       {test::readFile(depot.rootPath().parent_path() / "rules.toml"), std::string(kOtherRules)}) {
    seeds.push_back(chosen(kRulesFile, rules));
    const Plan plan = migrateInMemory(depot, parseRules(rules, "seed"));
    // A table at a time, since short inputs mutate to better effect.
    for (const Table& table : plan.tables) {
      Plan part = plan;
      part.tables = {table};
      if (table.links.empty()) seeds.push_back(chosen(kStoredPlan, planToJson(part).dump(Json::Layout::CompactAscii)));
    }
    seeds.push_back(chosen(kStoredPlan, planToJson(plan).dump(Json::Layout::CompactAscii)));
  }
  for (const char* date :
       {"CCYY-MM-DD HH:MI:SS\n1999-12-31 23:59:59", "DD-MON-YY%60\n29-FEB-00", "AAMMDD\nA00229", "YYY+1800DDD\n199365",
        "CALENDAR\n\xC7\x01", "HPCALENDAR\n\x01\x01\xC7\x01", "SECONDS-SINCE-1970\n8888",
        "MICROSECONDS-SINCE-1970\n\x01ghijklm", "DAYS-SINCE-1973-01-01\n12"})
    seeds.push_back(chosen(kDateFormat, date));
  return seeds;
}

}  // namespace

Subject settingsSubject() { return {"settings", readSetting, settingSeeds}; }

}  // namespace tf::fuzz
