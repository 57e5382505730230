#include "image/emulator/messages/messages.h"

#include <fmt/core.h>

#include <array>

#include "core/base/text.h"
#include "image/emulator/messages/condition_texts.h"

namespace tf {
namespace {

constexpr std::size_t kStatusLength = 10;
constexpr unsigned kProcedureBits = 0x0FFF;

// The file errors with which HP reports that another open is in the way.
constexpr std::int16_t kClashingMode = 48;
constexpr std::int16_t kInUse = 90;
constexpr std::int16_t kHeldExclusively = 91;

class StatusView {
 public:
  StatusView(InParameter status, const LastCall& last) : status_(status), last_(last) {}

  // Counts from 1.
  [[nodiscard]] std::int16_t halfword(std::size_t place) const {
    return loadHalfword(status_ + (place - 1) * kHalfword, last_.order);
  }
  [[nodiscard]] ConditionWord condition() const { return ConditionWord{halfword(1)}; }
  [[nodiscard]] std::int16_t mode() const { return halfword(9); }

  // A successful call on entries fills the same halfwords with counts, which can look like a call's number.
  [[nodiscard]] std::optional<Procedure> procedure() const {
    const auto named = static_cast<Procedure>(static_cast<std::uint16_t>(halfword(6)) & kProcedureBits);
    if (halfword(5) != 0 || procedureName(named).empty()) return std::nullopt;
    const bool fillsStatus = named >= Procedure::Find && named <= Procedure::Delete;
    if (condition() == ConditionWord::Success && (fillsStatus || named != last_.procedure)) return std::nullopt;
    return named;
  }

  // A program may have saved the status and made other calls since.
  [[nodiscard]] bool isOfLastCall() const { return condition() == last_.condition && procedure() == last_.procedure; }

 private:
  InParameter status_;
  const LastCall& last_;
};

std::optional<std::string> textOfStatus(const StatusView& status, const LastCall& last) {
  if (last.siteTexts != nullptr) {
    // A successful call on entries leaves no number in the status.
    const bool isOfLast = status.condition() == last.condition;
    const std::uint16_t call =
        raw(status.procedure().value_or(isOfLast ? last.procedure : Procedure{SiteTexts::kGeneral}));
    if (const auto text = last.siteTexts->find(call, raw(status.condition()))) return text->substr(0, kErrorTextBytes);
  }
  if (status.condition() == ConditionWord::CannotOpen) {
    if (status.halfword(3) == kClashingMode) return "THE DATABASE IS OPEN IN A MODE THAT RULES OUT THIS ONE";
    if (status.halfword(3) == kInUse) return "THE DATABASE IS IN USE, SO IT CANNOT BE OPENED EXCLUSIVELY";
    if (status.halfword(3) == kHeldExclusively) return "ANOTHER OPEN HAS THE DATABASE EXCLUSIVELY";
  }
  return conditionText(status.condition(), status.procedure());
}

std::string callLine(const StatusView& status, const LastCall& last) {
  const std::optional<Procedure> procedure = status.procedure();
  if (!procedure) return "TURBOIMAGE CALL INFORMATION NOT AVAILABLE";
  std::string line = fmt::format("{}, MODE {}", procedureName(*procedure), status.mode());
  if (!status.isOfLastCall() || last.base.empty()) return line;
  return printable(fmt::format("{}, ON {}{}", line, last.set.empty() ? "" : last.set + " OF ", last.base));
}

std::string hexDump(const StatusView& status) {
  std::string dump = "HEX DUMP OF STATUS ARRAY FOLLOWS\n";
  for (std::size_t place = 1; place <= kStatusLength; ++place)
    dump +=
        fmt::format("{:04X}{}", static_cast<std::uint16_t>(status.halfword(place)), place < kStatusLength ? ' ' : '\n');
  return dump;
}

}  // namespace

std::string_view procedureName(Procedure procedure) {
  constexpr std::array<std::string_view, 22> kNames{
      "DBOPEN", "DBINFO",    "DBCLOSE",   "DBFIND",   "DBGET",  "DBUPDATE", "DBPUT", "DBDELETE",
      "DBLOCK", "DBUNLOCK",  "DBCONTROL", "DBBEGIN",  "DBEND",  "DBMEMO",   "",      "",
      "",       "DBEXPLAIN", "DBERROR",   "DBXBEGIN", "DBXEND", "DBXUNDO"};
  if (procedure < Procedure::Open || procedure > Procedure::XUndo) return {};
  return kNames.at(raw(procedure) - raw(Procedure::Open));
}

std::string errorText(InParameter status, const LastCall& last) {
  const StatusView view(status, last);
  return textOfStatus(view, last).value_or(fmt::format("UNRECOGNIZED RETURN STATUS: {}", view.halfword(1)));
}

std::string callText(InParameter status, const LastCall& last) {
  return callLine(StatusView(status, last), last).substr(0, kErrorTextBytes);
}

std::string explanation(InParameter status, const LastCall& last) {
  const StatusView view(status, last);
  std::string text =
      fmt::format("\nTURBOIMAGE {}: RETURN STATUS={}\n{}\n{}\n", view.halfword(1) < 0 ? "ERROR" : "RESULT",
                  view.halfword(1), callLine(view, last), errorText(status, last));
  if (view.isOfLastCall()) {
    for (const std::string_view line : split(last.cause, '\n')) {
      if (!trimmed(line).empty()) text += printable(trimmed(line)) + "\n";
    }
  }
  if (last.siteTexts != nullptr && !last.siteTexts->absence.empty()) text += printable(last.siteTexts->absence) + "\n";
  if (!view.procedure() || !textOfStatus(view, last)) text += hexDump(view);
  return text + "\n";
}

}  // namespace tf
