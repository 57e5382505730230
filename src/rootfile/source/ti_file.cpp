#include "rootfile/source/ti_file.h"

#include "core/base/output_file.h"
#include "core/base/text.h"
#include "core/base/text_file.h"
#include "core/base/version.h"
#include "rootfile/model/model_json.h"
#include "rootfile/source/open_source.h"

namespace tf {
namespace {

constexpr std::string_view kFormatName = "turboferry-ti";
constexpr std::uint64_t kMaxFileBytes = std::uint64_t{16} << 20;

Json parseTiFile(const FilePath& path) {
  const std::string text = readTextFile(path, kMaxFileBytes);
  if (trimmed(text).starts_with('{')) {
    Json json = Json::parse(text, path.string());
    if (json.has("format") && json["format"].text() == kFormatName) return json;
  }
  throw inputError("{} is not a TI file; tiload writes one from a root file", path.string());
}

}  // namespace

bool isTiFile(const FilePath& path) {
  constexpr std::uint64_t kTiOpeningBytes = 1024;
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) return false;
  // Dropping the NULs lets the name show in UTF-16 too.
  return replaceAll(asText(InputFile(path).head(kTiOpeningBytes)), {"\0", 1}, "").find(kFormatName) !=
         std::string::npos;
}

TiFile readTiFile(const FilePath& path) {
  const Json json = parseTiFile(path);
  const int version = json["format_version"].integer<int>(1);
  if (version > kTiFormatVersion) {
    throw inputError("{} has TI format version {}, and this TurboFerry reads up to {}; use a newer one", path.string(),
                     version, kTiFormatVersion);
  }
  const std::optional<DatabaseName> database = DatabaseName::tryParse(json["database"].text());
  if (!database) throw json["database"].invalid("is not a database name");
  TiFile file{*database, modelFromJson(json["model"], path.string()), {json["reserved_suffix"].text()}, version};
  if (!isValidSuffix(file.reservedWords.suffix)) throw json["reserved_suffix"].invalid("is not a valid suffix");
  for (const Json& word : json["reserved_words"].elements()) file.reservedWords.words.insert(upperCase(word.text()));
  for (const Json& entry : json["passwords"].elements()) {
    const UserClass user{entry["class"].integer<std::uint8_t>(1, kUserClasses - 1)};
    file.model.passwords[user] = Secret(entry["password"].text());
  }
  return file;
}

void requireRoomForTiFile(const FilePath& path) {
  std::error_code ignored;
  if (is_regular_file(path, ignored) && !is_empty(path, ignored) && !isTiFile(path)) {
    throw usageError("{} exists and is not a TI file, so it is left alone; name another file", path.string());
  }
}

void writeTiFile(const FilePath& path, const TiFile& file) {
  requireRoomForTiFile(path);
  const Json passwords = Json::arrayOf(file.model.passwords, [](const auto& entry) {
    return Json::object({{"class", raw(entry.first)}, {"password", entry.second.reveal()}});
  });
  const Json json = Json::object({{"format", kFormatName},
                                  {"format_version", kTiFormatVersion},
                                  {"written_by", productVersion()},
                                  {"database", file.database.text()},
                                  {"reserved_suffix", file.reservedWords.suffix},
                                  {"reserved_words", Json::arrayOf(file.reservedWords.words)},
                                  {"passwords", passwords},
                                  {"model", modelToJson(file.model)}});
  writeWholeFile(path, json.dump() + "\n", FileMode::Private);
}

void requireSameDatabase(const TiFile& file, const FilePath& path, const std::string& given) {
  if (given.empty()) return;
  if (const std::optional<NamedSource> source = findSource(given)) {
    Findings ignored;
    if (structureOf(readStructure(source->root, file.database, ignored).model) == structureOf(file.model)) return;
    throw usageError("{} does not match the items and sets of {}; write it again with tiload", path.string(),
                     source->root.string());
  }
  const std::optional<DatabaseName> name = DatabaseName::tryParse(given);
  if (!name) requireSource(given);
  if (name && name->parts()[0] != file.database.parts()[0]) {
    throw usageError("{} describes {}, not {}", path.string(), file.database.text(), name->text());
  }
}

}  // namespace tf
