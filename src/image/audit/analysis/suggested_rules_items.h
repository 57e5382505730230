// What to suggest for one field, from its survey and its name.
#pragma once

#include "image/audit/survey/item_survey.h"

namespace tf::analysis {

// A hint is written commented out.
enum class Confidence : std::uint8_t { Hint, Rule };

struct Suggestion {
  Confidence confidence = Confidence::Hint;
  // A line of TOML.
  std::string setting;
  std::vector<std::string> evidence;
};

// What the values show.
std::optional<Suggestion> suggestFromValues(const Item& item, const FieldSurvey& survey);
// What only the names and types show. The first reads a few entries for its examples.
std::optional<Suggestion> suggestDecimals(const Model& model, const DataSet& dataSet, FieldNumber field);
std::optional<Suggestion> suggestNotes(const Model& model, const Set& set, const std::vector<FieldSurvey>& surveys);

// In TOML's double quotes.
std::string quotedName(std::string_view name);

}  // namespace tf::analysis
