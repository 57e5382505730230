// Every value of ConditionWord, from the header's own text, so that a new one cannot be overlooked.
#pragma once

#include "core/base/text.h"
#include "support/places.h"

namespace tf::test {

inline std::vector<int> namedConditionValues() {
  const std::string header = readFile(projectFolder() / "src/image/emulator/condition.h");
  const std::size_t start = header.find("enum class ConditionWord");
  std::vector<int> values;
  for (const std::string_view line :
       split(std::string_view(header).substr(start, header.find("};", start) - start), '\n')) {
    const std::size_t equals = line.find(" = ");
    if (equals != std::string_view::npos && !trimmed(line).starts_with("//"))
      values.push_back(std::stoi(std::string(line.substr(equals + 3))));
  }
  return values;
}

}  // namespace tf::test
