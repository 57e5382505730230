#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "core/cli/usage.h"

namespace tf {
namespace {

// With no reply, bash offers file names, which is what every argument takes.
constexpr std::string_view kCompletionScript = R"(# Completion for @PROGRAM@, generated from its options.
_turboferry_@PROGRAM@() {
  local current=$2 previous=$3 word words=()
  # Bash splits --name=value into three words.
  [[ $current != = ]] || current=
  [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
@HANDOVER@  case $previous in
@CASES@    *) [[ $current != -* ]] || words=(@NAMES@) ;;
  esac
  COMPREPLY=()
  for word in "${words[@]}"; do
    [[ ${word,,} != "${current,,}"* ]] || COMPREPLY+=("$word")
  done
}
complete -o default -F _turboferry_@PROGRAM@ @PROGRAM@
# A link to this file serves another spelling of the program's name.
if [[ ${BASH_SOURCE[0],,} == */@PROGRAM@ ]]; then
  complete -o default -F _turboferry_@PROGRAM@ "${BASH_SOURCE[0]##*/}"
fi
)";

// Each program's own script is installed beside this one.
constexpr std::string_view kHandover = R"(  local programs=(@COMMANDS@) first=${COMP_WORDS[1],,}
  if ((COMP_CWORD == 1)); then
    words=(help "${programs[@]}")
  elif [[ $first == help ]]; then
    ((COMP_CWORD > 2)) || words=("${programs[@]}")
  else
    for word in "${programs[@]}"; do
      [[ $word == "$first" ]] || continue
      source "${BASH_SOURCE[0]%/*}/$word" && "_turboferry_$word" "$@"
      return
    done
  fi
)";

constexpr std::array<std::string_view, 4> kFileValueNames{"FILE", "GROUP", "SOURCE", "TARGET"};
constexpr std::array<std::string_view, 2> kFolderValueNames{"DIR", "FOLDER"};

std::string bashWords(std::vector<std::string> words, std::string_view separator) {
  for (std::string& word : words) word = shellQuoted(word);
  return join(words, separator);
}

std::string valueCompletion(const Usage::Option& option) {
  if (!option.words.empty()) return "compopt +o default; words=(" + bashWords(option.words, " ") + ")";
  if (std::ranges::count(kFileValueNames, option.valueName) > 0) return ":";
  if (std::ranges::count(kFolderValueNames, option.valueName) > 0) return "compopt +o default -o dirnames";
  return "compopt +o default";
}

}  // namespace

std::string bashCompletion(const Usage& usage) {
  std::vector<std::string> names;
  std::string cases;
  for (const Usage::Option& option : usage.options) {
    names.insert(names.end(), option.names.begin(), option.names.end());
    if (option.valueName.empty()) continue;
    cases += "    " + bashWords(option.names, " | ") + ") " + valueCompletion(option) + " ;;\n";
  }
  const std::string handover =
      usage.commands.empty() ? "" : replaceAll(kHandover, "@COMMANDS@", bashWords(usage.commands, " "));
  const std::string script =
      replaceAll(replaceAll(kCompletionScript, "@PROGRAM@", usage.program), "@HANDOVER@", handover);
  return replaceAll(replaceAll(script, "@CASES@", cases), "@NAMES@", bashWords(names, " "));
}

}  // namespace tf
