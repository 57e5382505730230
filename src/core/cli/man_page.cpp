#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "core/base/version.h"
#include "core/cli/usage.h"

namespace tf {
namespace {

struct ManTerm {
  std::string_view name;
  std::string_view meaning;
};

constexpr std::array kExitTerms{
    ManTerm{"0", "Done, perhaps with warnings."},
    ManTerm{"1", "Ran, and found damage or differences."},
    ManTerm{"2", "Wrong usage, or the target holds something that may not be replaced."},
    ManTerm{"3", "The input cannot be read."},
    ManTerm{"4", "The target or the output failed."},
};

constexpr std::array kEnvironmentTerms{
    ManTerm{"OT_TARGET", "The target, where --target is an option and is left out."},
    ManTerm{"OT_CONFIG", "libot's CONFIG file, which says where each database is. Without one, libot uses OT_TARGET."},
    ManTerm{"OT_IMAGEMODE, OT_DUALMODE",
            "ON has libot read the source files in place of SQL, or as well, to compare them."},
    ManTerm{"OT_SOURCE", "The root file for those two modes."},
    ManTerm{"LTDBG4, LTDBG7, LTDBG27, LTDBG28", "1 has libot trace its calls, slow transactions, SQL or SQL errors."},
    ManTerm{"LTDBGOUT", "The file that takes libot's trace; - is standard output, and the default is standard error."},
    ManTerm{"OT_MPE_ROOT", "The folder that holds ACCT/GROUP/DB, where a source is given by its MPE name."},
    ManTerm{"OT_USER, OT_PASSWORD", "The logon of a generated script, with a plain password."},
    ManTerm{"OT_PLAIN_PASSWORDS", "ON gives PostgreSQL the class passwords unhashed, for a server that demands that."},
    ManTerm{"PGHOST, PGUSER, PGPASSWORD", "With libpq's other variables, whatever a postgresql:// URL leaves out."},
    ManTerm{"OT_UNPACK_LIMIT", "The most that a packed source may unpack to, such as 200G; by default 16G."},
    ManTerm{"TMPDIR", "Where archives, tapes and exports are unpacked and entries are sorted; by default /tmp."},
};

// Left alone, troff obeys backslashes and leading dots, and sets dashes and quotes so that no shell accepts them.
std::string roff(std::string_view text) {
  std::string result = replaceAll(text, "\\", "\\e");
  result = replaceAll(result, "-", "\\-");
  result = replaceAll(result, "'", "\\(aq");
  result = replaceAll(result, "`", "\\(ga");
  result = replaceAll(result, "~", "\\(ti");
  result = replaceAll(result, "^", "\\(ha");
  result = replaceAll(result, "\n.", "\n\\&.");
  return result.starts_with('.') ? "\\&" + result : result;
}

std::string roffBold(std::string_view text) { return fmt::format("\\fB{}\\fR", roff(text)); }
std::string roffItalic(std::string_view text) { return fmt::format("\\fI{}\\fR", roff(text)); }
std::string roffItem(std::string_view tag, std::string_view text) {
  return fmt::format(".TP\n{}\n{}\n", tag, roff(text));
}

std::string roffOption(const Usage::Option& option, const std::vector<std::string>& names) {
  std::vector<std::string> bold(names.size());
  std::transform(names.begin(), names.end(), bold.begin(), roffBold);
  return join(bold, ", ") + (option.valueName.empty() ? "" : " " + roffItalic(option.valueName));
}

std::string nameSection(const Usage& usage) {
  const std::string summary = replaceAll(usage.summary, "\n", " ") + " ";
  return fmt::format(".SH NAME\n{} \\- {}\n", roff(usage.program), roff(summary.substr(0, summary.find(". "))));
}

std::string synopsisSection(const Usage& usage) {
  std::vector<std::string> parts{roffBold(usage.program)};
  for (const Usage::Option& option : usage.options) {
    if (option.required) parts.push_back(roffOption(option, {option.names.front()}));
  }
  parts.push_back(fmt::format("[{}]", roffItalic("OPTIONS")));
  for (const Usage::Argument& argument : usage.arguments) {
    const std::string name = roffItalic(argument.name);
    parts.push_back(argument.required ? name : fmt::format("[{}]", name));
  }
  return fmt::format(".SH SYNOPSIS\n{}\n", join(parts, " "));
}

std::string descriptionSection(const Usage& usage) {
  std::string text = fmt::format(".SH DESCRIPTION\n{}\n", roff(usage.summary));
  for (const Usage::Argument& argument : usage.arguments) text += roffItem(roffItalic(argument.name), argument.help);
  return text;
}

std::string optionsSection(const Usage& usage) {
  std::string text = ".SH OPTIONS\n";
  for (const Usage::Option& option : usage.options) {
    text += roffItem(roffOption(option, option.names), option.help + (option.required ? " (required)" : ""));
  }
  return text;
}

template <std::size_t Count>
std::string roffTerms(const std::array<ManTerm, Count>& terms) {
  std::string text;
  for (const ManTerm& term : terms) text += roffItem(roffBold(term.name), term.meaning);
  return text;
}

}  // namespace

std::string manPage(const Usage& usage) {
  std::string page = fmt::format(".TH {} 1 \"\" \"TurboFerry {}\" \"TurboFerry Manual\"\n.nh\n.ad l\n",
                                 roff(upperCase(usage.program)), productVersion());
  page += nameSection(usage) + synopsisSection(usage) + descriptionSection(usage) + optionsSection(usage);
  page += ".SH EXIT STATUS\n" + roffTerms(kExitTerms);
  page += ".SH ENVIRONMENT\nAll TurboFerry programs share these; each reads those that bear on its work.\n";
  page += roffTerms(kEnvironmentTerms);
  page += fmt::format(".SH EXAMPLE\n.EX\n{}\n.EE\n", roff(usage.example));
  page += ".SH FILES\nThese are under the installation's prefix, such as /usr.\n";
  page += roffItem(roffItalic("share/turboferry/samples/music"), "The MUSIC sample database.");
  page += roffItem(roffItalic("share/doc/turboferry/README.md"), "The limits, and an index of the full manual.");
  return page;
}

}  // namespace tf
