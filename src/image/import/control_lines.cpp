#include "image/import/control_lines.h"

#include <algorithm>
#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"
#include "image/import/export_files.h"
#include "image/import/record_splitter.h"

namespace tf::imports {
namespace {

// No entry has so many fields.
constexpr std::size_t kLastField = 16384;

struct ControlLine {
  enum class Kind : std::uint8_t { Comment, Database, Set, Item, Malformed };

  Kind kind = Kind::Comment;
  // Of the set, or of the item's first field.
  std::optional<std::size_t> number;
  std::string name;
  std::size_t count = 1;
};

std::optional<std::size_t> wholeNumberIn(std::string_view word) {
  std::size_t number = 0;
  const auto [end, failure] = std::from_chars(word.begin(), word.end(), number);
  return failure == std::errc() && end == word.end() ? std::optional(number) : std::nullopt;
}

// In upper case. An equals sign is a word of its own.
std::vector<std::string> controlWords(std::string_view text) {
  const std::string spaced = replaceAll(replaceAll(upperCase(trimmed(text)), "\t", " "), "=", " = ");
  std::vector<std::string> words;
  for (const std::string_view word : split(spaced, ' ')) {
    if (!word.empty()) words.emplace_back(word);
  }
  return words;
}

// Eloquence names a database as server:service/path/name, and MPE as NAME.GROUP.ACCOUNT.
std::string bareDatabaseName(std::string_view name) {
  name.remove_prefix(name.find_last_of("/\\:") + 1);
  return replaceAll(name.substr(0, name.find('.')), "\"", "");
}

std::optional<SetNumber> setCalled(const std::string& name, const Model& model) {
  std::optional<SetNumber> loose;
  for (const SetNumber set : model.setNumbers()) {
    if (sameIgnoringCase(model.set(set).name, name)) return set;
    if (!loose && looseName(model.set(set).name) == looseName(name)) loose = set;
  }
  return loose;
}

ControlLine setLineOf(const std::vector<std::string>& words, const Model& model) {
  ControlLine line{ControlLine::Kind::Set, wholeNumberIn(words[1])};
  std::size_t next = line.number ? 2 : 1;
  const bool hasEquals = next < words.size() && words[next] == "=";
  if (hasEquals) ++next;
  if (next < words.size()) line.name = words[next++];
  const bool isWhole = next == words.size() && (line.number || !line.name.empty());
  // An ordinary comment may also begin with the word SET.
  if (!line.number && std::ranges::count(words, "=") == 0 && !(isWhole && setCalled(line.name, model))) return {};
  return isWhole ? line : ControlLine{ControlLine::Kind::Malformed};
}

ControlLine itemLineOf(const std::vector<std::string>& words, const Model& model) {
  ControlLine line{ControlLine::Kind::Item, wholeNumberIn(words[0]), words[1]};
  std::string type;
  for (std::size_t i = 2; i < words.size(); ++i) type += words[i];
  const std::size_t letter = std::min(type.find_first_not_of("0123456789"), type.size());
  if (letter > 0) line.count = wholeNumberIn(type.substr(0, letter)).value_or(0);
  const bool isType = letter < type.size() && isLetter(type[letter]) &&
                      type.find_first_not_of("0123456789", letter + 1) == std::string::npos;
  const bool isKnown = std::ranges::any_of(model.items, [&](const Item& item) { return item.name == line.name; });
  if (!isType && !isKnown) return {};
  const auto isInRange = [](std::size_t number) { return number >= 1 && number <= kLastField; };
  const bool isSound = (isType || type.empty()) && isInRange(line.number.value_or(0)) && isInRange(line.count);
  return isSound ? line : ControlLine{ControlLine::Kind::Malformed};
}

// `text` begins with #.
ControlLine controlLineOf(std::string_view text, const Model& model) {
  const std::vector<std::string> words = controlWords(text.substr(1));
  if (words.size() < 2) return {};
  if (words[0] == "SET") return setLineOf(words, model);
  if (wholeNumberIn(words[0])) return itemLineOf(words, model);
  if (words[0] != "DATABASE" || words[1] != "=") return {};
  if (words.size() == 2) return {ControlLine::Kind::Malformed};
  return {.kind = ControlLine::Kind::Database, .name = bareDatabaseName(words.back())};
}

// A binary transfer from MPE leaves records in place of lines. The first is a control line, and so ends in padding.
std::size_t controlRecordBytes(std::string_view head) {
  if (!head.starts_with('#') || withoutLineEnd(head).find_first_of("\r\n") != std::string_view::npos) return 0;
  const std::string_view padding(" \0", 2);
  const std::size_t run = std::min(head.find("    "), head.find('\0'));
  const std::size_t next = run == std::string_view::npos ? run : head.find_first_not_of(padding, run);
  // In UTF-16, a NUL follows the # itself.
  return next == std::string_view::npos || run == 1 ? 0 : next;
}

std::string_view withoutUtf8Mark(std::string_view line) {
  return line.starts_with(kUtf8Mark) ? line.substr(kUtf8Mark.size()) : line;
}

class SectionReader {
 public:
  SectionReader(const FilePath& path, const Model& model, const ImportOptions& options) : file_(path), model_(model) {
    whole_.encoding = detectEncoding(file_, options);
    if (whole_.encoding.wide.empty()) whole_.recordBytes = controlRecordBytes(asText(file_.head(kHeadBytes)));
    sections_.push_back({whole_});
  }

  std::vector<ExportSection> read() {
    TextStream stream(file_, whole_);
    const char lineEnd = lineEndsOf(stream.wholeLines()).front();
    for (std::string_view text = stream.window(); !text.empty(); text = stream.window(), ++line_) {
      const std::string_view whole = firstLine(text.substr(0, TextStream::kWindowBytes), lineEnd);
      // A line this long is an error, which the reader of the entries will report.
      if (whole.size() == TextStream::kWindowBytes) break;
      const std::string_view line = trimmed(withoutUtf8Mark(whole));
      if (line.starts_with('#')) {
        obey(line, stream.position());
      } else if (!line.empty()) {
        sections_.back().hasEntries = true;
      }
      stream.consume(whole.size());
    }
    if (sections_.size() > 1 && !sections_[0].hasEntries && sections_[0].items.empty())
      sections_.erase(sections_.begin());
    return std::move(sections_);
  }

  static constexpr std::size_t kHeadBytes = 16384;

 private:
  [[nodiscard]] Error invalid(std::string_view complaint) const {
    return inputError("{} line {}: {}", file_.path().string(), line_, printable(complaint));
  }

  void obey(std::string_view text, std::uint64_t position) {
    const ControlLine control = controlLineOf(text, model_);
    switch (control.kind) {
      case ControlLine::Kind::Comment: return;
      case ControlLine::Kind::Set: return openSection(control, position);
      case ControlLine::Kind::Item: return addItem(control);
      case ControlLine::Kind::Database:
        if (sameIgnoringCase(control.name, model_.name)) return;
        throw invalid(
            fmt::format("its DATABASE line says {:.40}, but the schema is of {}; give the right schema, or if "
                        "the database was renamed, correct that line",
                        control.name, model_.name));
      case ControlLine::Kind::Malformed: break;
    }
    throw invalid(fmt::format(R"({} is none of "# DATABASE = NAME", "# SET 01 = NAME" and "# 1 ITEM X30")",
                              whole_.encoding.shown(text)));
  }

  // The name goes before the number, which changes whenever a set is added.
  [[nodiscard]] SetNumber setOfLine(const ControlLine& control) const {
    if (control.name.empty()) {
      const std::size_t number = control.number.value_or(0);
      if (number >= 1 && number <= model_.sets.size()) return numberAt<SetNumber>(number - 1);
      throw invalid(
          fmt::format("its SET line says {}, but {} has {}", number, model_.name, counted(model_.sets.size(), "set")));
    }
    if (const std::optional<SetNumber> set = setCalled(control.name, model_)) return *set;
    std::vector<std::string> names;
    for (const Set& set : model_.sets) names.push_back(set.name);
    throw invalid(fmt::format("its SET line says {:.40}, but the schema has no such set; the nearest is {}",
                              control.name, nearestWord(control.name, names)));
  }

  void openSection(const ControlLine& control, std::uint64_t position) {
    ExportSection section{whole_, setOfLine(control)};
    if (control.number && *control.number != raw(*section.set)) section.otherNumber = control.number;
    const auto earlier = std::ranges::find(sections_, section.set, &ExportSection::set);
    if (earlier != sections_.end()) {
      throw invalid(fmt::format("the SET line for {} was on line {} already; were two exports joined?",
                                model_.set(*section.set).name, earlier->source.firstLine));
    }
    sections_.back().source.end = section.source.begin = position;
    section.source.firstLine = line_;
    sections_.push_back(std::move(section));
  }

  void addItem(const ControlLine& control) {
    ExportSection& section = sections_.back();
    if (section.hasEntries)
      throw invalid("an item line follows entries with no SET line between; were two exports joined?");
    const ItemLine item{line_, control.number.value_or(0), control.name, control.count};
    for (const ItemLine& other : section.items) {
      if (item.firstField < other.firstField + other.count && other.firstField < item.firstField + item.count)
        throw invalid(
            fmt::format("{:.40} is given a field that line {} gives to {:.40}", item.name, other.line, other.name));
    }
    section.items.push_back(item);
  }

  InputFile file_;
  const Model& model_;
  TextSource whole_;
  std::uint64_t line_ = 1;
  std::vector<ExportSection> sections_;
};

}  // namespace

ControlHead readControlHead(const FilePath& path, const Model& model) {
  std::string text;
  try {
    text = asText(InputFile(path).head(SectionReader::kHeadBytes));
  } catch (const Error&) {
    return {};
  }
  if (const std::size_t bytes = controlRecordBytes(text); bytes > 0) text = linesOfRecords(text, bytes);
  // Control lines are ASCII, so this serves for UTF-16 and UTF-32 too.
  std::erase_if(text, [](char c) { return c == '\0' || c == '\xFF' || c == '\xFE'; });
  std::ranges::replace(text, '\r', '\n');
  ControlHead head;
  for (const std::string_view whole : split(text, '\n')) {
    const std::string_view line = trimmed(withoutUtf8Mark(whole));
    if (line.empty()) continue;
    if (!line.starts_with('#')) break;
    const ControlLine control = controlLineOf(line, model);
    head.isEloquence |= control.kind != ControlLine::Kind::Comment && control.kind != ControlLine::Kind::Malformed;
    head.namesSet |= control.kind == ControlLine::Kind::Set;
    if (control.kind == ControlLine::Kind::Database) head.database = control.name;
  }
  return head;
}

std::vector<ExportSection> readSections(const FilePath& path, const Model& model, const ImportOptions& options) {
  return SectionReader(path, model, options).read();
}

}  // namespace tf::imports
