#include "image/emulator/config/site_texts.h"

#include <algorithm>
#include <charconv>
#include <list>
#include <mutex>

#include "core/base/bytes.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/text_file.h"
#include "rootfile/source/named_source.h"

namespace tf {
namespace {

constexpr std::uint64_t kSiteTextsLimitBytes = 1 << 20;

// A program gets a text in the file's own bytes, which are Roman-8 if the file comes from the HP 3000.
std::string linesAsSaved(const FilePath& path) {
  std::string decoded = readTextFile(path, kSiteTextsLimitBytes);
  const InputFile file(path);
  const std::string saved(asText(file.head(file.size())));
  const bool isMarkedUnicode = saved.starts_with("\xEF\xBB\xBF") || saved.find('\0') != std::string::npos;
  return isMarkedUnicode ? decoded : replaceAll(replaceAll(saved, "\r\n", "\n"), "\r", "\n");
}

SiteTexts parseSiteTexts(const FilePath& path) {
  SiteTexts site;
  std::uint16_t section = SiteTexts::kGeneral;
  std::size_t lineNumber = 0;
  const std::string lines = linesAsSaved(path);
  for (const std::string_view written : split(lines, '\n')) {
    ++lineNumber;
    const std::string_view line = trimmed(written);
    if (line.empty() || line.starts_with("//") || line == "\x1A") continue;
    std::int16_t number = 0;
    const auto [end, error] = std::from_chars(line.data(), line.data() + line.size(), number);
    const std::string_view rest = trimmed(line.substr(end - line.data()));
    if (error == std::errc() && rest.starts_with("::") && number >= SiteTexts::kGeneral) {
      section = static_cast<std::uint16_t>(number);
    } else if (error == std::errc() && rest.starts_with('=')) {
      site.texts.try_emplace({section, number}, trimmed(rest.substr(1)));
    } else {
      throw inputError("{}, line {}: expected STATUS = TEXT, a heading such as 405:: DBGET, or a // comment",
                       path.string(), lineNumber);
    }
  }
  return site;
}

}  // namespace

std::optional<std::string> SiteTexts::find(std::uint16_t call, std::int16_t condition) const {
  for (const std::uint16_t section : {call, kGeneral}) {
    if (const auto found = texts.find({section, condition}); found != texts.end()) return found->second;
  }
  return std::nullopt;
}

const SiteTexts& readSiteTexts(const FilePath& path) {
  std::optional<NamedSource> file = findSource(path.string());
  if (!file) file = findSource(path.filename().string());
  SiteTexts site =
      file ? parseSiteTexts(file->root)
           : SiteTexts{.absence = fmt::format("OT_ERROR_FILE names {}, which is not a file", path.string())};
  static auto* const mutex = new std::mutex;
  static auto* const known = new std::list<SiteTexts>;
  const std::scoped_lock lock(*mutex);
  const auto same = std::ranges::find(*known, site);
  return same != known->end() ? *same : known->emplace_back(std::move(site));
}

}  // namespace tf
