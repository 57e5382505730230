#include "rootfile/schema/commands.h"

#include <algorithm>
#include <charconv>

#include "core/base/text.h"

namespace tf::schema {
namespace {

constexpr FindingKind kUnknownOption{"schema-unknown-option", Severity::Warning};
constexpr std::size_t kMaxTitleLength = 104;

class StatementExtractor {
 public:
  StatementExtractor(const Lines& lines, Diagnostics& diagnostics) : lines_(lines), diagnostics_(diagnostics) {}

  Statements run() {
    result_.lines.resize(lines_.size());
    for (; index_ < lines_.size(); ++index_) {
      if (!comment_ && trimmed(lines_[index_]).starts_with('$')) {
        takeCommand();
      } else {
        takeComments();
      }
    }
    if (comment_) diagnostics_.error(*comment_, "this comment has no closing >>");
    return std::move(result_);
  }

 private:
  void takeComments() {
    std::string& kept = result_.lines[index_];
    std::size_t column = 1;
    for (std::string_view rest = lines_[index_]; !rest.empty();) {
      const std::size_t mark = rest.find(comment_ ? ">>" : "<<");
      const bool found = mark != std::string_view::npos;
      const std::string_view before = rest.substr(0, mark);
      column += countCharacters(before);
      kept += comment_ ? std::string(countCharacters(before), ' ') : std::string(before);
      if (!found) return;
      if (comment_ && comment_->line == index_ + 1) annotate(upperCase(trimmed(before)));
      where_ = {index_ + 1, column};
      comment_ = comment_ ? std::nullopt : std::optional(where_);
      kept += "  ";
      column += 2;
      rest.remove_prefix(mark + 2);
    }
  }

  void annotate(std::string_view comment) {
    if (!comment.starts_with(kAnnotationMark)) return;
    const std::string_view text = trimmed(comment.substr(kAnnotationMark.size()));
    Annotations& annotations = result_.annotations;
    if (text == "AS-STORED") diagnostics_.allowBrokenRules();
    if (text == "NO-SECURITY") annotations.noSecurity = true;
    if (nameOf(text) == "ROOT-VERSION") annotations.rootVersion = static_cast<std::uint8_t>(valueOf(text, 2, 6));
    if (nameOf(text) == "LANGUAGE-ID")
      annotations.languageId = static_cast<std::uint16_t>(valueOf(text, 0, UINT16_MAX));
  }

  void takeCommand() {
    where_ = {index_ + 1, lines_[index_].find('$') + 1};
    std::string text(trimmed(lines_[index_]).substr(1));
    while (text.ends_with('&')) {
      text.pop_back();
      if (index_ + 1 == lines_.size() || !trimmed(lines_[index_ + 1]).starts_with('$')) {
        diagnostics_.error(where_, "this command ends with &, but the next line does not begin with $");
        return;
      }
      text += trimmed(lines_[++index_]).substr(1);
    }
    const std::string command = upperCase(trimmed(text));
    const auto name = std::string(command.begin(), std::find_if_not(command.begin(), command.end(), isLetter));
    if (command.starts_with("CONTROL")) {
      control(std::string_view(command).substr(std::string_view("CONTROL").size()));
    } else if (name == "PAGE" || name == "TITLE") {
      checkTitle(name, command.substr(name.size()));
    } else if (!command.empty()) {
      diagnostics_.error(where_, fmt::format("${:.20} is no command; there are $CONTROL, $PAGE and $TITLE", name));
    }
  }

  // Several quoted strings make one title, and a doubled quote stands for one.
  void checkTitle(std::string_view name, std::string_view text) {
    const std::vector<std::string_view> parts = split(text, '"');
    std::size_t length = 0;
    for (std::size_t i = 1; i < parts.size(); i += 2) length += countCharacters(parts[i]);
    if (parts.size() % 2 == 0 && !text.empty()) {
      diagnostics_.error(where_, fmt::format("the text of ${} has no closing quote", name));
    } else if (length > kMaxTitleLength) {
      diagnostics_.error(
          where_, fmt::format("the text of ${} has {} characters, and the limit is {}", name, length, kMaxTitleLength));
    }
  }

  void control(std::string_view options) {
    Controls controls = result_.controlsAt(where_.line);
    options = options.substr(0, std::min(options.find("<<"), options.find(';')));
    for (const std::string_view option : split(options, ',')) apply(trimmed(option), controls);
    result_.controls[where_.line] = controls;
  }

  void apply(std::string_view option, Controls& controls) {
    constexpr std::array kOnlyForListing = {"", "LIST", "NOLIST", "ROOT", "NOROOT", "TABLE", "NOTABLE"};
    const std::string_view name = nameOf(option);
    if (name == "BLOCKMAX") {
      controls.blockMax = valueOf(option, 128, kMaxSchemaBlockHalfwords);
    } else if (name == "ERRORS") {
      diagnostics_.listAtMost(valueOf(option, 0, Diagnostics::kMostErrors));
    } else if (name == "LINES") {
      valueOf(option, 4, INT16_MAX);
    } else if (name == "JUMBO" || name == "NOJUMBO") {
      controls.jumbo = name == "JUMBO";
    } else if (name == "LARGESET" || name == "NOLARGESET") {
      controls.largeSet = name == "LARGESET";
    } else if (name == "ODDPALLOWED") {
      controls.oddPacked = true;
    } else if (std::find(kOnlyForListing.begin(), kOnlyForListing.end(), name) == kOnlyForListing.end()) {
      diagnostics_.remark(kUnknownOption, where_,
                          fmt::format("the $CONTROL option {:.40} is unknown and ignored", name));
    }
  }

  static std::string_view nameOf(std::string_view option) { return trimmed(option.substr(0, option.find('='))); }

  // After an error it gives the most, which leads to no further errors.
  std::uint32_t valueOf(std::string_view option, std::uint32_t least, std::uint32_t most) {
    const std::string_view digits = trimmed(option.substr(option.find('=') + 1));
    std::uint32_t value = 0;
    const auto [end, failure] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (failure == std::errc{} && end == digits.data() + digits.size() && value >= least && value <= most) return value;
    diagnostics_.error(where_, fmt::format("{} needs = and a number from {} to {}", nameOf(option), least, most));
    return most;
  }

  const Lines& lines_;
  Diagnostics& diagnostics_;
  Statements result_;
  std::size_t index_ = 0;
  // Of the command or comment in hand.
  Position where_;
  // Where the open comment began.
  std::optional<Position> comment_;
};

}  // namespace

Statements extractStatements(const Lines& lines, Diagnostics& diagnostics) {
  return StatementExtractor(lines, diagnostics).run();
}

}  // namespace tf::schema
