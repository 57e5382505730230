#include "tools/tidrv/driver/call_syntax.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "tools/tidrv/driver/script_text.h"

namespace tf::driver {
namespace {

struct CallForm {
  std::string_view word;
  Verb verb;
  // As a message shows it. The parameters without a key come in this order.
  std::string_view parameters;
};

constexpr std::array<CallForm, 19> kCallForms{{
    {"DBOPEN", Verb::Open, "name,password,mode"},
    {"DBCLOSE", Verb::Close, "baseID,dset,mode"},
    {"DBCONTROL", Verb::Control, "baseID,QUALIFIER=,mode"},
    {"DBDELETE", Verb::Delete, "baseID,dset,mode"},
    {"DBERROR", Verb::Error, "DATA="},
    {"DBEXPLAIN", Verb::Explain, ""},
    {"DBFIND", Verb::Find, "baseID,dset,mode,ITEM=,ARG="},
    {"DBGET", Verb::Get, "baseID,dset,mode,LIST=,DATA=,ARG="},
    {"DBINFO", Verb::Info, "baseID,QUALIFIER=,mode,DATA="},
    {"DBLOCK", Verb::Lock, "baseID,QUALIFIER=,mode"},
    {"DBPUT", Verb::Put, "baseID,dset,mode,LIST=,DATA="},
    {"DBUNLOCK", Verb::Unlock, "baseID,dset,mode"},
    {"DBUPDATE", Verb::Update, "baseID,dset,mode,LIST=,DATA="},
    {"DBBEGIN", Verb::Begin, "baseIDs,DATA=,mode"},
    {"DBEND", Verb::End, "baseIDs,DATA=,mode"},
    {"DBMEMO", Verb::Memo, "baseID,DATA=,mode"},
    {"DBXBEGIN", Verb::DynamicBegin, "baseIDs,DATA=,mode"},
    {"DBXEND", Verb::DynamicEnd, "baseIDs,DATA=,mode"},
    {"DBXUNDO", Verb::DynamicUndo, "baseIDs,DATA=,mode"},
}};

Error wrongForm(const CallForm& form) {
  return inputError("the form is {}{}{}", form.word, form.parameters.empty() ? "" : ",", form.parameters);
}

// Parameters that a script need not supply: the manual's summary of a call lists them, and its examples leave them out.
bool isPlaceholder(const Parameter& parameter) {
  const std::string word = upperCase(parameter.value);
  return parameter.key.empty() && !parameter.quoted && (word == "STATUS" || word == "TEXTLEN" || word.empty());
}

void takeKeyed(const CallForm& form, const Parameter& parameter, const Variables& variables, Command& command) {
  const bool isArgument = parameter.key == "ARG" || parameter.key == "QUALIFIER";
  const auto takes = [&form](const std::string& key) {
    return form.parameters.find(key + "=") != std::string_view::npos;
  };
  if (!(isArgument ? takes("ARG") || takes("QUALIFIER") : takes(parameter.key))) throw wrongForm(form);
  std::string value = parameter.value;
  if (!parameter.quoted && !value.empty() && !integerIn(value)) {
    const auto variable = variables.find(upperCase(value));
    if (variable == variables.end()) {
      throw inputError("{}= needs a value in straight single quotes, or a variable that DEFINE has made",
                       parameter.key);
    }
    value = std::to_string(variable->second.value);
    if (isArgument) command.variableBytes = variable->second.bytes;
  }
  if (isArgument) command.argument = value;
  if (parameter.key == "ITEM") command.item = value;
  if (parameter.key == "LIST") command.list = value;
  if (parameter.key == "DATA") command.data = value;
}

void takePositional(std::string_view role, const std::string& value, const Variables& variables, Command& command) {
  if (role == "mode") {
    const auto variable = variables.find(upperCase(value));
    command.mode =
        requireHalfword(variable == variables.end() ? value : std::to_string(variable->second.value), "the mode");
  } else if (role == "baseID") {
    command.bases.push_back(requireInteger(value, 0, INT32_MAX, "a baseID"));
  } else if (role == "baseIDs") {
    for (const std::string_view id : split(value, ':')) takePositional("baseID", std::string(id), variables, command);
  } else {
    (role == "password" ? command.password : command.name) = value;
  }
}

void takeParameters(const CallForm& form, std::vector<Parameter> parameters, const Variables& variables,
                    Command& command) {
  std::vector<std::string_view> roles = split(form.parameters, ',');
  std::erase_if(roles, [](std::string_view role) { return role.empty() || role.ends_with('='); });
  std::vector<Parameter> positional;
  for (Parameter& parameter : parameters) {
    if (parameter.key.empty() || parameter.key.starts_with("BASE")) {
      positional.push_back(std::move(parameter));
    } else {
      takeKeyed(form, parameter, variables, command);
    }
  }
  while (positional.size() > roles.size() && isPlaceholder(positional.back())) positional.pop_back();
  // A call without parameters may still be given a baseID. All bases share one status, so it is ignored.
  if (roles.empty() && positional.size() == 1 && integerIn(positional[0].value)) return;
  // A qualifier may come without its key, and an empty DATA= may be left as two commas.
  if (positional.size() == 3 && roles.size() == 2) {
    const bool takesQualifier = form.parameters.find("QUALIFIER") != std::string_view::npos;
    (takesQualifier ? command.argument : command.data) += positional[1].value;
    positional.erase(positional.begin() + 1);
  }
  if (positional.size() != roles.size()) throw wrongForm(form);
  for (std::size_t index = 0; index < roles.size(); ++index) {
    takePositional(roles[index], positional[index].value, variables, command);
  }
}

}  // namespace

std::vector<std::string> callWords() {
  std::vector<std::string> words;
  std::ranges::transform(kCallForms, std::back_inserter(words),
                         [](const CallForm& form) { return std::string(form.word); });
  return words;
}

bool parseCall(std::string_view rest, const Variables& variables, Command& command) {
  const auto* form = std::ranges::find(kCallForms, command.word, &CallForm::word);
  if (form == kCallForms.end()) return false;
  command.verb = form->verb;
  if (!rest.empty() && rest[0] != ',') throw wrongForm(*form);
  takeParameters(*form, parametersOf(rest.substr(rest.empty() ? 0 : 1)), variables, command);
  if (command.verb == Verb::Open) {
    // The name is shown in the output, and text after its terminator may be a password whose comma was left out.
    const std::size_t end = command.name.find_first_of("; ");
    if (end != std::string::npos && end + 1 < trimmed(command.name).size()) throw wrongForm(*form);
    command.shown = fmt::format("DBOPEN,{},********,{}", command.name, command.mode);
  }
  return true;
}

}  // namespace tf::driver
