#include "support/expected_rows.h"

#include "core/base/json.h"

namespace tf::test {
namespace {

std::string textOf(const Json& value) {
  if (value.kind() == Json::Kind::Null) return std::string(kNull);
  return value.kind() == Json::Kind::Text ? value.text() : fmt::format("{}", value.real());
}

ExpectedSet expectedSet(const Json& json) {
  ExpectedSet set{json["set"].text(), json["table"].text(), json["type"].text() == "A"};
  for (const Json& column : json["columns"].elements()) set.contents.columns.push_back(column.text());
  std::size_t paths = 0;
  for (const Json& row : json["rows"].elements()) {
    TextRow& texts = set.contents.rows.emplace_back();
    for (const Json& value : row["values"].elements()) texts.push_back(textOf(value));
    for (const Json& place : row["paths"].elements()) texts.push_back(textOf(place));
    texts.push_back(textOf(row["seq_no"]));
    paths = row["paths"].elements().size();
    set.entries += unhex(row["entry"].text());
  }
  for (std::size_t path = 1; path <= paths; ++path)
    set.contents.columns.push_back(fmt::format("IMAXSOFT13_PATH_{:02}", path));
  set.contents.columns.emplace_back("IMAXSOFT13_SEQ_NO");
  return set;
}

}  // namespace

std::vector<ExpectedSet> expectedSets(std::string_view fixture) {
  const FilePath path = fixtureRoot(fixture).parent_path() / "expected.json";
  const Json json = Json::parse(readFile(path), path);
  std::vector<ExpectedSet> sets;
  for (const Json& set : json.elements()) sets.push_back(expectedSet(set));
  return sets;
}

}  // namespace tf::test
