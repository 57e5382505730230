#include "image/migration/stored_imports.h"

#include "core/base/text.h"
#include "image/catalog/stored_catalog.h"

namespace tf {
namespace {

constexpr FindingKind kImportsTaken{"export-options-stored", Severity::Note};
constexpr FindingKind kImportsDiffer{"export-options-differ", Severity::Warning};
constexpr FindingKind kImportsDropped{"export-options-dropped", Severity::Warning};
constexpr FindingKind kRulesDropped{"rules-dropped", Severity::Warning};

constexpr std::string_view kImportsDocument = "imports";
constexpr int kImportsVersion = 1;

struct StoredOption {
  std::string_view name;
  // Empty if it is not stated.
  std::string (*get)(const ImportOptions&);
  void (*set)(ImportOptions&, const Json&);
  bool takesValue = true;

  [[nodiscard]] std::string asWords(const ImportOptions& options) const {
    return takesValue ? fmt::format("{} {}", name, shellQuoted(printable(get(options)))) : std::string(name);
  }
};

template <auto Member>
constexpr StoredOption textOption(std::string_view name) {
  return {name, [](const ImportOptions& options) { return options.*Member; },
          [](ImportOptions& options, const Json& value) { options.*Member = value.text(); }};
}

template <auto Member, const auto& Names>
constexpr StoredOption choiceOption(std::string_view name) {
  return {name,
          [](const ImportOptions& options) {
            const auto& choice = options.*Member;
            return std::string(choice ? Names.of(*choice) : "");
          },
          [](ImportOptions& options, const Json& value) { options.*Member = value.named(Names); }};
}

template <auto Member>
constexpr StoredOption flagOption(std::string_view name) {
  return {name, [](const ImportOptions& options) { return std::string(options.*Member ? "yes" : ""); },
          [](ImportOptions& options, const Json& /*value*/) { options.*Member = true; }, false};
}

// Every option that bears on the entries that exports give.
constexpr std::array kStoredOptions{choiceOption<&ImportOptions::format, kImportFormatNames>("--data-format"),
                                    textOption<&ImportOptions::encoding>("--encoding"),
                                    textOption<&ImportOptions::charset>("--stored-charset"),
                                    textOption<&ImportOptions::delimiter>("--delimiter"),
                                    choiceOption<&ImportOptions::quote, kQuoteMarkNames>("--quote"),
                                    flagOption<&ImportOptions::backslashEscapes>("--escape"),
                                    choiceOption<&ImportOptions::heading, kHeadingLineNames>("--heading"),
                                    textOption<&ImportOptions::skippedColumns>("--skip-columns"),
                                    choiceOption<&ImportOptions::decimalMark, kDecimalMarkNames>("--decimal-mark"),
                                    textOption<&ImportOptions::decimals>("--decimals"),
                                    flagOption<&ImportOptions::stripGuard>("--strip-guard"),
                                    textOption<&ImportOptions::recordBytes>("--record-bytes")};

Json importsAsJson(const ImportOptions& options) {
  Json stated = Json::object();
  for (const StoredOption& option : kStoredOptions) {
    if (const std::string value = option.get(options); !value.empty()) stated.set(option.name, value);
  }
  return Json::object({{"version", kImportsVersion}, {"options", stated}});
}

std::string decimalsText(const std::map<std::string, std::size_t>& decimals) {
  std::vector<std::string> pairs;
  for (const auto& [item, count] : decimals) pairs.push_back(fmt::format("{}={}", item, count));
  return join(pairs, ",");
}

// The stored --decimals for the items that the stated option does not name. A stated ITEM also stands for SET.ITEM.
std::string decimalsNotRestated(const ImportOptions& stated, const ImportOptions& stored) {
  const auto named = imports::statedDecimals(stated);
  auto rest = imports::statedDecimals(stored);
  std::erase_if(rest, [&](const auto& entry) {
    return named.contains(entry.first) || named.contains(entry.first.substr(entry.first.find('.') + 1));
  });
  return decimalsText(rest);
}

}  // namespace

void writeImportOptions(const ImportOptions& options, RowWriter& documents) {
  writeDocument(kImportsDocument, importsAsJson(options), documents);
}

void storeImportOptions(const Catalog& catalog, const ImportOptions& options) {
  catalog.storeDocument(kImportsDocument, importsAsJson(options));
}

std::optional<ImportOptions> storedImportOptions(const Catalog& catalog) {
  const std::string text = catalog.document(kImportsDocument);
  if (text.empty()) return std::nullopt;
  const Json json = Json::parse(text, "the import options in the catalog");
  if (json["version"].integer<int>() > kImportsVersion)
    throw inputError("the import options in the catalog are from a newer TurboFerry; use that one");
  ImportOptions options;
  for (const StoredOption& option : kStoredOptions) {
    if (json["options"].has(option.name)) option.set(options, json["options"][option.name]);
  }
  return options;
}

ImportOptions withStoredImports(ImportOptions stated, const ImportOptions& stored, Findings& findings) {
  ImportOptions before = stored;
  before.decimals = decimalsText(imports::statedDecimals(stored));
  ImportOptions lent = stored;
  lent.decimals = decimalsNotRestated(stated, stored);
  std::vector<std::string> taken;
  if (!stated.decimals.empty() && !lent.decimals.empty()) {
    taken.push_back("--decimals " + shellQuoted(printable(lent.decimals)));
    stated.decimals += "," + lent.decimals;
  }
  stated.decimals = decimalsText(imports::statedDecimals(stated));

  for (const StoredOption& option : kStoredOptions) {
    const std::string now = option.get(stated);
    const std::string then = option.get(before);
    if (then.empty() || sameIgnoringCase(now, then)) continue;
    if (now.empty()) {
      option.set(stated, then);
      taken.push_back(option.asWords(before));
    } else {
      findings.add({kImportsDiffer,
                    {},
                    fmt::format("the exports are read with {}, but those of the last load or sync had {}",
                                option.asWords(stated), option.asWords(before))});
    }
  }
  if (!taken.empty())
    findings.add({kImportsTaken, {}, "the exports are read with the migration's stored " + join(taken, " ")});
  return stated;
}

void warnOfDroppedChoices(const Target& target, const DatabaseName& name, const Rules& rules,
                          const std::optional<ImportOptions>& imports, Findings& findings) {
  try {
    const std::unique_ptr<Connection> connection = target.connect(Intent::Read);
    for (const CatalogHeader& header : listMigrationsFor(target, *connection, name)) {
      const bool isReplaced = header.database == name.text() || !target.dialect().limits().hasSchemas;
      if (!header.isComplete() || !isReplaced) continue;
      const Catalog catalog(target, *connection, header.schema);
      if (rules.origin.empty() && !catalog.document(kRulesDocument).empty()) {
        findings.add({kRulesDropped,
                      {},
                      "the old copy was migrated with rules, and the new one has none; add --rules to keep its dates, "
                      "decimals and names"});
      }
      const std::optional<ImportOptions> stored = imports ? storedImportOptions(catalog) : std::nullopt;
      if (!imports || !stored) continue;
      for (const StoredOption& option : kStoredOptions) {
        if (option.get(*stored).empty() || !option.get(*imports).empty()) continue;
        findings.add(
            {kImportsDropped,
             {},
             fmt::format("the old copy's exports were read with {}, and these are not", option.asWords(*stored))});
      }
    }
  } catch (const Error&) {
    // There is no old copy that can be read. If that stands in the way, the migration says so.
  }
}

}  // namespace tf
