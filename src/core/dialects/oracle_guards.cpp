// Guards for Oracle. They follow the vendor's documentation, and have never been executed.
#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/guards.h"

namespace tf {
namespace {

class OracleGuards final : public GuardWriter {
 public:
  using GuardWriter::GuardWriter;

 protected:
  // Every exact number is a NUMBER of so many digits.
  [[nodiscard]] NumberRange rangeOfType(const SqlType& type) const override {
    return GuardWriter::rangeOfType({SqlKind::Decimal, type.length, type.scale});
  }

  [[nodiscard]] Terms realTerms(const Column& column) const override {
    const bool isIeee = column.stored.encoding.storage == Storage::IeeeReal;
    return isIeee ? Terms{column.name + " IS NOT NAN"} : GuardWriter::realTerms(column);
  }

  [[nodiscard]] std::string momentLiteral(const Column& column, const std::string& iso) const override {
    return fmt::format("{} '{}'", column.type.kind == SqlKind::Date ? "DATE" : "TIMESTAMP", iso);
  }

  // A DATE has a time of day too.
  [[nodiscard]] Terms beginsUnit(const Column& column, TimeUnit unit) const override {
    constexpr std::array kModels{"YYYY", "MM", "DD", "HH24", "MI"};
    if (unit == TimeUnit::Microsecond) return {};
    if (unit == TimeUnit::Second) return {fmt::format("{0} = CAST({0} AS TIMESTAMP(0))", column.name)};
    return {fmt::format("{0} = TRUNC({0}, '{1}')", column.name, kModels.at(raw(unit)))};
  }

  // A range in a regular expression depends on the session's NLS_SORT, so every character is listed. Text that LTRIM
  // uses up is NULL.
  [[nodiscard]] std::string holdsOnly(const std::string& text, const Repertoire& repertoire) const override {
    std::string characters;
    for (const auto& [first, last] : repertoire) {
      for (unsigned code = first; code <= last; ++code) {
        const auto ascii = static_cast<char>(code);
        characters += code < 0x80 && isLetterOrDigit(ascii) ? std::string(1, ascii) : fmt::format("\\{:04X}", code);
      }
    }
    const std::string whole = fmt::format("LTRIM(TO_NCHAR({}), UNISTR('{}')) IS NULL", text, characters);
    return hasAllOfAscii(repertoire) ? anyOf({fmt::format("ASCIISTR({0}) = {0}", text), whole}) : whole;
  }

  // The empty string is NULL here, so a blank item is one blank.
  [[nodiscard]] std::string lacksTrailingBlank(const std::string& text) const override { return isUnlike(text, "%_ "); }

  [[nodiscard]] std::string byteLength(const std::string& binary) const override { return "VSIZE(" + binary + ")"; }
};

}  // namespace

const GuardWriter& oracleGuards() {
  static const OracleGuards kGuards(oracleDialect());
  return kGuards;
}

}  // namespace tf
