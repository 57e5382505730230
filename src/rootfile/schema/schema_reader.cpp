#include <algorithm>

#include "core/base/text.h"
#include "core/base/text_file.h"
#include "core/values/charset.h"
#include "rootfile/model/model_check.h"
#include "rootfile/schema/resolve.h"
#include "rootfile/schema/schema_text.h"

namespace tf {
namespace {

constexpr FindingKind kColumnsIgnored{"schema-columns-ignored", Severity::Warning};
constexpr FindingKind kPasswordCharset{"schema-password-charset", Severity::Warning};
constexpr std::uint64_t kMaxSchemaBytes = std::uint64_t{8} << 20;

struct SchemaReading {
  explicit SchemaReading(const schema::Lines& lines) {
    const schema::Statements statements = schema::extractStatements(lines, diagnostics);
    const schema::SchemaSyntax syntax = schema::parseSyntax(statements.lines, diagnostics);
    setsFound = syntax.sets.size();
    model = schema::resolveSchema(syntax, statements, diagnostics);
  }

  [[nodiscard]] bool isSound() const { return diagnostics.errorCount() == 0; }
  [[nodiscard]] bool isBetterThan(const SchemaReading& other) const {
    if (isSound() || setsFound == other.setsFound) return diagnostics.errorCount() < other.diagnostics.errorCount();
    return setsFound > other.setsFound;
  }

  schema::Diagnostics diagnostics;
  Model model;
  std::size_t setsFound = 0;
};

// DBSCHEMA ignores whatever stands in columns 73 to 80, so a schema that is sound only without them is sound.
SchemaReading readSchemaLines(const schema::Lines& lines) {
  SchemaReading whole(lines);
  if (whole.isSound()) return whole;
  const schema::Lines cards = schema::cutAsCards(lines);
  if (cards == lines) return whole;
  SchemaReading cut(cards);
  if (!cut.isSound()) return whole;
  const std::size_t first = std::mismatch(lines.begin(), lines.end(), cards.begin()).first - lines.begin();
  cut.diagnostics.remark(kColumnsIgnored, {first + 1, schema::kTextColumns + 1},
                         "the text in columns 73 to 80 is ignored, here and on later lines");
  return cut;
}

bool isBeyondAscii(char c) { return static_cast<unsigned char>(c) >= 0x80; }
auto bytesBeyondAscii(std::string_view text) { return std::count_if(text.begin(), text.end(), isBeyondAscii); }

}  // namespace

Model parseSchemaText(std::string_view text, std::string_view origin, Findings& findings) {
  const std::vector<schema::Lines> possible = schema::possibleLines(text);
  SchemaReading best = readSchemaLines(possible.front());
  for (std::size_t i = 1; i < possible.size() && !best.isSound(); ++i) {
    SchemaReading rival = readSchemaLines(possible[i]);
    if (rival.isBetterThan(best)) best = std::move(rival);
  }
  best.diagnostics.report(origin, findings);
  checkModel(best.model, origin);
  return std::move(best.model);
}

Model readSchemaFile(const FilePath& path, Findings& findings) {
  const std::string text = readTextFile(path, kMaxSchemaBytes);
  const ByteBuffer stored = InputFile(path).head(kMaxSchemaBytes);
  // If decoding added bytes, the file was not UTF-8. It is then Roman-8, unless it has bytes from 0x80 to 0x9F, which
  // only Windows-1252 uses.
  const bool isSingleByte = std::find(stored.begin(), stored.end(), 0) == stored.end() &&
                            bytesBeyondAscii(text) > bytesBeyondAscii(asText(stored));
  const bool isRoman8 = isSingleByte && std::none_of(stored.begin(), stored.end(),
                                                     [](std::uint8_t byte) { return byte >= 0x80 && byte < 0xA0; });
  Model model = parseSchemaText(isRoman8 ? Charset::roman8().toUtf8(stored) : text, path.string(), findings);
  for (const auto& [user, password] : model.passwords) {
    if (!isRoman8 || bytesBeyondAscii(password.reveal()) == 0) continue;
    findings.add({kPasswordCharset,
                  {},
                  fmt::format("{}: the password of class {} is read as Roman-8; if the file is in Windows-1252, save "
                              "it as UTF-8",
                              path.string(), user)});
  }
  return model;
}

bool isSchemaFile(const FilePath& path) {
  constexpr std::uint64_t kOpeningBytes = std::uint64_t{1} << 20;
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) return false;
  std::string opening = upperCase(asText(InputFile(path).head(kOpeningBytes)));
  // Text has no such run of NULs, even in UTF-32, and every root file has.
  if (opening.find(std::string(8, '\0')) != std::string::npos) return false;
  // With all else removed, the keywords can be found in any encoding, and even across sequence numbers.
  std::erase_if(opening, [](char c) { return !isLetter(c) && c != ':' && c != '"'; });
  const auto has = [&](std::string_view words) { return opening.find(words) != std::string::npos; };
  return has("BEGINDATABASE") || (has("ITEMS:") && has("SETS:"));
}

}  // namespace tf
