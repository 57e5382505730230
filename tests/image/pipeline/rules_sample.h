// A small database and a rules file that between them have every kind of rule.
#pragma once

#include "support/models/model_builder.h"
#include "support/test_database.h"

namespace tf::test {

// Class 1 writes both sets. Class 2 reads them, but not the item SOLD or MEMO. Class 3 reads every item.
inline FilePath writeRulesSample(const FilePath& folder) {
  Model model = ModelBuilder("RULED")
                    .item("SOLD", "X6")
                    .item("AT", "I2")
                    .item("COST", "I1")
                    .item("HUGE", "Z40")
                    .item("N#", "X4")
                    .item("MEMO", "X4")
                    .item("KIND", "X2")
                    .item("BODY", "X2")
                    .set("DAYS", SetKind::Automatic, {"SOLD"})
                    .set("S", SetKind::Detail, {"SOLD>DAYS", "AT", "COST", "HUGE", "N#", "MEMO", "KIND", "BODY"})
                    .build();
  const auto classes = [](std::initializer_list<unsigned> numbers) {
    ClassList list = ClassList::Nobody;
    for (const unsigned number : numbers) list = with(list, static_cast<UserClass>(number));
    return list;
  };
  model.hasSecurity = true;
  for (const unsigned user : {1U, 2U, 3U}) model.passwords[static_cast<UserClass>(user)] = Secret("WORD");
  for (Set& set : model.sets) set.access = {.read = classes({2, 3}), .write = classes({1})};
  for (Item& item : model.items)
    item.access = {.read = item.name == "SOLD" || item.name == "MEMO" ? classes({3}) : classes({2, 3})};
  const std::string zeros(37, '0');
  return writeDatabase(folder, model,
                       {{},
                        {"991231" + unhex("00015181FFFF") + zeros + "12L" + "7   " + "\x80\x01z " + "I   ",
                         "991231" + unhex("000000002020") + zeros + "005" + "n/a " + "\xE9   " + "T   ",
                         "000000" + unhex("7FFFFFFE2710") + zeros + "000" + " 12-" + "    " + "B   "}});
}

inline constexpr std::string_view kSampleRules = R"(
  names = { replace = { "#" = "_NBR" }, sequence_column = "RECNUM", control_prefix = "TI", control_first = true }
  [set.S]
  name = "SALES"
  notes = { text = "MEMO", separator = "/" }
  [item]
  SOLD.date = "yymmdd"
  AT = { date = "seconds-since-1970", name = "SEEN" }
  COST.decimals = 2
  HUGE.decimals = 2
  "N#".type = "number"
  MEMO = { charset = "windows-1252", clean = [{ from = 1, with = "→" }] }
  BODY.split = [
    { name = "B_INT", start = 1, length = 2, type = "signed", when = { item = "KIND", is = "I" } },
    { name = "B_RAW", start = 1, length = 2, type = "binary", when = { item = "KIND", is = "B" } },
  ]
)";

// SALES by column, as the stored bytes above give it. BODY is always two blanks, which no loader may take for NULL.
inline std::map<std::string, std::string> sampleColumns() {
  return {{"TI_PATH_01", "1|2|1"},
          {"RECNUM", "1|2|3"},
          {"SOLD", "991231|991231|000000"},
          {"SOLD_AS_DATE", "1999-12-31|1999-12-31|<null>"},
          {"SEEN", "1970-01-02 00:00:01|<null>|2038-01-19 03:14:06"},
          {"COST", "-0.01|82.24|100.00"},
          {"HUGE", "-1.23|0.05|0.00"},
          {"N_NBR", "7|<null>|-12"},
          {"MEMO", "€→z|é|"},
          {"KIND", "I|T|B"},
          {"B_INT", "8224|<null>|<null>"},
          {"B_RAW", "<null>|<null>|2020"},
          {"BODY", "<null>||<null>"}};
}

// In the form of sampleColumns(). A fraction of no microseconds is left out, and Oracle's one blank is empty.
inline std::map<std::string, std::string> byColumn(const QueryResult& result) {
  std::map<std::string, std::string> columns;
  for (const TextRow& row : result.rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      columns[result.columns[i]] +=
          (&row == result.rows.data() ? "" : "|") + (row[i] == " " ? "" : row[i].substr(0, row[i].find(".000000")));
    }
  }
  return columns;
}

}  // namespace tf::test
