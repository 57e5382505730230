// What libot and tidrv parse: CONFIG files, scripts, and the conditions of DBFIND 80, 88 and 89.
#include "common.h"
#include "core/base/text.h"
#include "image/emulator/config/config_file.h"
#include "image/emulator/store/sql_condition.h"
#include "subjects.h"
#include "tools/tidrv/driver/script_parser.h"

namespace tf::fuzz {
namespace {

enum LibotText : std::uint8_t { kConfigFile, kScript, kCondition, kLibotTexts };

void readScript(std::string_view text) {
  driver::ScriptParser parser("script");
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    parser.take(line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  parser.finish();
}

// The last field is hidden, as if from the caller's class.
void readCondition(std::string_view text) {
  const Source& music = fixtureSource("music-bare");
  static const Plan kPlan = migrateInMemory(music);
  const SetNumber number = music.model().findSet("ALBUMS");
  const Set& set = music.model().set(number);
  const Table& table = *kPlan.find(tableOf(number));
  std::vector<bool> readable(set.fields.size(), true);
  readable.back() = false;
  for (const ColumnIndex i : search::parseWhereClause(text, scopeOfSet(music.model(), table, readable)).columns) {
    const Column& column = table.columns.at(i);
    require(!column.showsField() || readable.at(indexOf(fieldOf(column))), "a condition reaches no hidden column");
  }
}

void readLibotText(std::string_view input) {
  const Choice choice(input, kLibotTexts);
  switch (choice.index) {
    case kConfigFile: readConfigFile(scratchFile("config", choice.rest)); return;
    case kScript: return readScript(choice.rest);
    default: readCondition(choice.rest);
  }
}

Seeds libotTextSeeds() {
  return {
      chosen(kConfigFile, R"(// Two names.
OT_TI_DBNAME = MUSIC.DATA.ACCT
MUSIC.DATA.ACCT {
MUSIC {
  OT_TARGET = "music.db"
  OT_CIUPDATE = ON
}
)"),
      chosen(kScript, R"(DBOPEN,MUSIC;,MGR;,1
COMMENT ON
COMMENT OFF
DBLOCK,0,ARG='1,36,SELECTIONS;,COMPOSERNAME,=,&
Bach',5
DBFIND,0,SELECTIONS;,1,ITEM='COMPOSERNAME',ARG='Bach'
REPEAT 3
DBGET,0,SELECTIONS;,5,LIST='SELECTIONNAME,TIMING'
DBXBEGIN,BASE=0,1
DBPUT,0,COMPOSERS;,1,LIST='COMPOSERNAME;',DATA='Ravel'
DBEXPLAIN
)"),
      chosen(kCondition, "WHERE ALBUMTITLE LIKE 'B!%_' ESCAPE '!' AND NOT (ALBUMCODE IN (1, -2) OR MEDIUM <> 'CD')"),
      chosen(kCondition, "ALBUMCOST NOT BETWEEN 1.5 AND 20"),
      chosen(kCondition, "ALBUMCOST IS NOT NULL ORDER BY MEDIUM DESC, ALBUMCODE")};
}

}  // namespace

Subject libotSubject() { return {"libot", readLibotText, libotTextSeeds}; }

}  // namespace tf::fuzz
