#include "image/audit/analysis/suggested_rules.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/plan/column_codec.h"
#include "image/audit/analysis/suggested_rules_items.h"
#include "image/audit/survey/date_survey.h"

namespace tf::analysis {
namespace {

constexpr std::string_view kRulesPreamble =
    R"(# Rules suggested for {} from its data. Every one is a guess: check it, then give this file to --rules.
# A line that starts with # and no blank is a hint, which applies once the # is removed.

{}version = {}

# Two-digit years count from this one.
#pivot = {}
)";

constexpr std::string_view kSecondEditionNote =
    R"(# The second edition is for tables that both SQL and the old programs write. Constraints refuse what an item cannot
# hold, money in SQLite is a number, and a converted key has a column beside the stored one.
)";

class RuleSuggester {
 public:
  RuleSuggester(const Source& source, const Job& job)
      : source_(source), model_(source.model()), surveys_(model_.sets.size()) {
    std::uint64_t entries = 0;
    for (const SetNumber set : model_.setNumbers()) entries += source.dataSet(set).estimatedEntries();
    job.progress.begin("Surveying", entries, "entries");
    runInParallel(job.jobs, surveys_.size(), [&](std::size_t set, std::size_t /*worker*/) {
      surveys_[set] = surveySet(model_, source.dataSet(numberAt<SetNumber>(set)), job.progress);
    });
  }

  [[nodiscard]] std::string text(Edition edition) const {
    std::string tables;
    for (const SetNumber number : model_.setNumbers()) {
      const Set& set = model_.set(number);
      for (const FieldSurvey& survey : surveys_[indexOf(number)]) {
        const Item& item = model_.item(survey.item);
        if (const auto suggestion = forField(number, survey)) {
          tables += tomlTable(fmt::format("{}.{} ({})", set.name, item.name, item.typeText()),
                              "item." + quotedName(set.name + "." + item.name), *suggestion);
        }
      }
      if (const auto notes = suggestNotes(model_, set, surveys_[indexOf(number)]))
        tables += tomlTable(set.name, "set." + quotedName(set.name), *notes);
    }
    return fmt::format(kRulesPreamble, model_.name, edition == Edition::First ? "" : kSecondEditionNote, edition,
                       int{kDefaultPivot}) +
           (tables.empty() ? "\n# Nothing in the data suggests a rule.\n" : tables);
  }

 private:
  struct SearchField {
    const Set* set;
    const Item* item;
    const FieldSurvey* survey;
  };

  // A line end in a stored value would end its comment, so every comment is made printable.
  static std::string tomlTable(const std::string& title, const std::string& name, const Suggestion& suggestion) {
    std::string text = fmt::format("\n# {}\n", printable(title));
    for (const std::string& line : suggestion.evidence) text += fmt::format("#   {}\n", printable(line));
    return text + fmt::format("{0}[{1}]\n{0}{2}\n", suggestion.confidence == Confidence::Hint ? "#" : "", name,
                              suggestion.setting);
  }

  // A search item has no rule of its own, since its master's applies to it.
  [[nodiscard]] std::optional<Suggestion> forField(SetNumber number, const FieldSurvey& survey) const {
    const Set& set = model_.set(number);
    if (std::ranges::count(set.paths, survey.field, &Path::searchField) > 0) return std::nullopt;
    if (set.isMaster() && survey.field == set.keyField) return forKey(number, survey);
    const auto suggestion = suggestFromValues(model_.item(survey.item), survey);
    return suggestion ? suggestion : suggestDecimals(model_, source_.dataSet(number), survey.field);
  }

  // The master holds every key that its details use, so the rule is chosen from the master's values. The details' item
  // names serve only as further hints.
  [[nodiscard]] std::optional<Suggestion> forKey(SetNumber master, FieldSurvey survey) const {
    const Item& key = model_.item(survey.item);
    // A compound key is one value in SQL, and the survey is of sub-items.
    if (key.count > 1) return std::nullopt;
    const std::vector<SearchField> details = searchFieldsOf(master);
    const auto named =
        std::ranges::find_if(details, [](const SearchField& one) { return isNamedLikeDate(one.item->name); });
    if (!survey.date && named != details.end() && !isNamedLikeDate(key.name))
      survey.date = keysAsDates(master, named->item->name);

    std::optional<Suggestion> suggestion = suggestFromValues(key, survey);
    if (!suggestion) suggestion = fromDetailAlone(key, details);
    if (!suggestion) return std::nullopt;
    for (const auto& [set, item, its] : details) {
      const bool differs = its->date && survey.date && its->date->format != survey.date->format;
      suggestion->evidence.push_back(fmt::format("It also applies to {}.{}{}.", set->name, item->name,
                                                 differs ? ", which alone looks like " + its->date->format : ""));
    }
    return suggestion;
  }

  static std::optional<Suggestion> fromDetailAlone(const Item& key, const std::vector<SearchField>& details) {
    for (const auto& [set, item, survey] : details) {
      if (!survey->date || item->encoding() != key.encoding()) continue;
      Suggestion hint = suggestFromValues(*item, *survey).value_or(Suggestion());
      hint.confidence = Confidence::Hint;
      hint.evidence.insert(hint.evidence.begin(), fmt::format("Its keys do not look like dates, but those in {}.{} do.",
                                                              set->name, item->name));
      return hint;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::vector<SearchField> searchFieldsOf(SetNumber master) const {
    std::vector<SearchField> fields;
    for (const SetNumber number : model_.setNumbers()) {
      const Set& set = model_.set(number);
      for (const Path& path : set.paths) {
        if (path.master == master)
          fields.push_back(
              {&set, &model_.item(set, path.searchField), &surveys_[indexOf(number)][indexOf(path.searchField)]});
      }
    }
    return fields;
  }

  [[nodiscard]] std::optional<DateGuess> keysAsDates(SetNumber master, const std::string& name) const {
    const Set& set = model_.set(master);
    Item key = model_.item(set, set.keyField);
    key.name = name;
    DateSurvey dates(key);
    ColumnCodec codec({{}, 2 * model_.extent(set, set.keyField).offset, key.encoding()});
    for (SetScanner entries(source_.dataSet(master)); entries.next();) {
      const Bytes stored = codec.slice(entries.entry());
      dates.add(entries.record(), 1, stored, codec.read(stored).cell);
    }
    return dates.finish();
  }

  const Source& source_;
  const Model& model_;
  std::vector<std::vector<FieldSurvey>> surveys_;
};

}  // namespace

std::string suggestRules(const Source& source, Edition edition, const Job& job) {
  source.requireAllSets();
  std::string text = RuleSuggester(source, job).text(edition);
  source.requireUnchanged();
  job.progress.clear();
  return text;
}

}  // namespace tf::analysis
