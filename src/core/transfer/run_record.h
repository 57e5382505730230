// What an unfinished copy remembers of the run that began it, so that another can join or finish it.
#pragma once

#include <optional>

#include "core/base/error.h"
#include "core/target/target.h"

namespace tf {

// The choices that a later run inherits.
struct RunChoices {
  IfPresent ifPresent = IfPresent::Refuse;
  bool security = false;
  std::string rolePrefix;
};

// It borrows the connection and the dialect. Its table is dropped when the copy is published.
class RunRecord {
 public:
  RunRecord(Connection& connection, const Dialect& dialect, std::string schema);

  // Nothing if no run has begun here. Throws a usage error if another version of the product began it.
  [[nodiscard]] std::optional<RunChoices> choices() const;
  void create(const Schema& schema, const RunChoices& choices) const;
  // The first run's plan is noted. Throws a usage error if this one differs from that.
  void requireSamePlan(const Plan& plan, const std::string& where) const;
  [[nodiscard]] bool hasNoted(const Plan& plan) const;
  // False if an earlier run has done this step. Do it in the same transaction.
  [[nodiscard]] bool claimStep(std::string_view step) const;
  void drop() const;

 private:
  [[nodiscard]] std::string valueOf(std::string_view name) const;
  // Stores the value unless the name already has one, and returns the one that it then has.
  // NOLINTNEXTLINE(modernize-use-nodiscard): a first value needs no check.
  std::string settle(std::string_view name, const std::string& value) const;

  Connection& connection_;
  const Dialect& dialect_;
  std::string schema_;
  std::string table_;
};

// A usage error which says that `what` is not as it was when `where` was made.
Error cannotResume(std::string_view what, const std::string& where);

}  // namespace tf
