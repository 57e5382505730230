// What is wrong with one reading of a schema, each remark with its place.
#pragma once

#include <string>
#include <vector>

#include "core/base/findings.h"
#include "core/base/scanner.h"

namespace tf::schema {

// The language is read with the general scanner, and in its terms.
using scanning::countCharacters;
using scanning::Lines;
using scanning::Number;
using scanning::Placed;
using scanning::Position;
using scanning::Scanner;
using scanning::SyntaxError;
using scanning::Word;

class Diagnostics {
 public:
  // The most that $CONTROL ERRORS can ask for. Work stops here.
  static constexpr std::size_t kMostErrors = 999;

  void error(Position where, std::string cause);
  // An error for DBSCHEMA that a real root file may still hold, so that a schema marked as-stored may too.
  void brokenRule(Position where, std::string cause);
  void remark(FindingKind kind, Position where, std::string text);

  void allowBrokenRules() { allowsBrokenRules_ = true; }
  [[nodiscard]] bool allowsBrokenRules() const { return allowsBrokenRules_; }
  void listAtMost(std::size_t errors) { listed_ = std::max<std::size_t>(errors, 1); }
  [[nodiscard]] std::size_t errorCount() const { return errors_.size(); }
  [[nodiscard]] bool isFull() const { return errors_.size() >= kMostErrors; }

  // Throws one input error if there are errors, and otherwise hands over the remarks.
  void report(std::string_view origin, Findings& findings) const;

 private:
  struct Remark {
    FindingKind kind;
    Position where;
    std::string text;
  };

  std::vector<std::pair<Position, std::string>> errors_;
  std::vector<Remark> remarks_;
  std::size_t listed_ = 100;
  bool allowsBrokenRules_ = false;
};

}  // namespace tf::schema
