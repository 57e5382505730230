// --catalog-format, for the programs that draft a plan.
#pragma once

#include "core/base/error.h"
#include "core/cli/command_line.h"
#include "core/dialects/dialect.h"
#include "image/mapping/plan_draft.h"

namespace tf {

class FormatOption {
 public:
  void declare(CommandLine& commandLine,
               std::string_view help = "2 by default; 1 where a libot that knows only that format must run") {
    commandLine.number({"--catalog-format", "N", help}, raw(CatalogFormat::First), raw(CatalogFormat::Second),
                       [this](unsigned number) { given_ = static_cast<CatalogFormat>(number); });
  }

  [[nodiscard]] bool isGiven() const { return given_.has_value(); }

  // Throws a usage error if the engine cannot have the format that was asked for.
  [[nodiscard]] CatalogFormat formatFor(const Dialect& dialect) const {
    if (given_ == CatalogFormat::Second && !dialect.limits().keepsChains)
      throw usageError("{} has only catalog format 1, since libot does not run on it", dialect.style().name);
    return given_.value_or(PlanOptions().format);
  }

 private:
  std::optional<CatalogFormat> given_;
};

}  // namespace tf
