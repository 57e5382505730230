#include "image/emulator/calls/messages.h"

#include <fmt/core.h>

#include <array>

#include "core/base/numbers.h"
#include "core/base/text.h"

namespace tf {
namespace {

constexpr std::size_t kStatusLength = 10;
constexpr unsigned kProcedureBits = 0x0FFF;

// The file errors with which HP reports that another open is in the way.
constexpr std::int16_t kClashingMode = 48;
constexpr std::int16_t kInUse = 90;
constexpr std::int16_t kHeldExclusively = 91;

constexpr int kMostPathsOfDetail = 16;

struct ConditionWording {
  ConditionWord condition;
  std::string_view text;
  // Without one, any call.
  std::optional<Procedure> procedure{};
};

// The first that fits is used.
constexpr std::array kConditionWordings{
    ConditionWording{ConditionWord::NoEntry, "NO MASTER ENTRY HAS THIS VALUE, SO IT HAS NO CHAIN", Procedure::Find},
    ConditionWording{ConditionWord::NoEntry, "THERE IS NO CURRENT ENTRY TO UPDATE", Procedure::Update},
    ConditionWording{ConditionWord::NoEntry, "THERE IS NO CURRENT ENTRY TO DELETE", Procedure::Delete},
    ConditionWording{ConditionWord::BadBase, "THE BASE PARAMETER IS NOT TWO BLANKS AND A DATABASE NAME",
                     Procedure::Open},
    ConditionWording{ConditionWord::BadPassword, "THE PASSWORD GIVES ACCESS TO NOTHING", Procedure::Open},
    ConditionWording{ConditionWord::BadSet, "THE CLASS CAN SEE NO SET OR ITEM OF THIS NAME OR NUMBER", Procedure::Info},
    ConditionWording{ConditionWord::BadItem, "THE ITEM IS NOT A SEARCH ITEM THAT THE CLASS CAN READ IN THIS SET",
                     Procedure::Find},

    ConditionWording{ConditionWord::Success, "THE CALL SUCCEEDED"},
    ConditionWording{ConditionWord::BeginningOfFile, "BEGINNING OF FILE: NO ENTRY COMES BEFORE THIS ONE"},
    ConditionWording{ConditionWord::EndOfFile, "END OF FILE: NO ENTRY COMES AFTER THIS ONE"},
    ConditionWording{ConditionWord::DirectedBeginningOfFile, "THE RECORD NUMBER IS BELOW 1"},
    ConditionWording{ConditionWord::DirectedEndOfFile, "THE RECORD NUMBER IS BEYOND THE SET'S CAPACITY"},
    ConditionWording{ConditionWord::BeginningOfChain, "BEGINNING OF CHAIN: NO ENTRY COMES BEFORE THIS ONE"},
    ConditionWording{ConditionWord::EndOfChain, "END OF CHAIN: NO ENTRY COMES AFTER THIS ONE"},
    ConditionWording{ConditionWord::SetFull, "THE SET HAS NO ROOM FOR ANOTHER ENTRY"},
    ConditionWording{ConditionWord::NoEntry, "THERE IS NO SUCH ENTRY"},
    ConditionWording{ConditionWord::BrokenChain, "BROKEN CHAIN: IT HAS CHANGED SINCE THE LAST READ"},
    ConditionWording{ConditionWord::BaseLocked, "ANOTHER OPEN HAS LOCKED THE DATABASE, OR SOMETHING IN IT"},
    ConditionWording{ConditionWord::SetLocked, "ANOTHER OPEN HAS LOCKED THE SET"},
    ConditionWording{ConditionWord::EntriesLockedInSet, "ANOTHER OPEN HAS LOCKED ENTRIES OF THE SET"},
    ConditionWording{ConditionWord::LockedOnOtherItem,
                     "ANOTHER OPEN HAS LOCKED ENTRIES OF THE SET BY A DIFFERENT ITEM"},
    ConditionWording{ConditionWord::EntriesLocked, "ANOTHER OPEN HAS LOCKED SOME OF THESE ENTRIES"},
    ConditionWording{ConditionWord::Deadlock, "WAITING FOR THIS LOCK WOULD BE A DEADLOCK"},
    ConditionWording{ConditionWord::CriticalItem, "THIS CHANGE TO A KEY, SEARCH OR SORT ITEM IS NOT ALLOWED"},
    ConditionWording{ConditionWord::ReadOnlyItem, "THE UPDATE CHANGES AN ITEM THAT THE CLASS MAY ONLY READ"},
    ConditionWording{ConditionWord::DuplicateKey, "THE MASTER ALREADY HAS AN ENTRY WITH THIS KEY"},
    ConditionWording{ConditionWord::ChainsNotEmpty, "THE MASTER ENTRY STILL HAS DETAIL ENTRIES ON A CHAIN"},
    ConditionWording{ConditionWord::BadBufferAddress, "A PARAMETER THAT THE CALL NEEDS HAS NO ADDRESS"},
    ConditionWording{ConditionWord::TooManyOpensOfBase, "THIS PROCESS ALREADY HAS 63 OPENS OF THE DATABASE"},
    ConditionWording{ConditionWord::NoRoomForLocks, "THERE IS NO ROOM FOR MORE LOCKS"},
    ConditionWording{ConditionWord::NoMasterEntry, "A MANUAL MASTER HAS NO ENTRY FOR A SEARCH ITEM'S VALUE"},
    ConditionWording{ConditionWord::CannotOpen, "THE DATABASE CANNOT BE OPENED"},
    ConditionWording{ConditionWord::BadBase, "THE BASE PARAMETER IS NOT THAT OF AN OPEN DATABASE"},
    ConditionWording{ConditionWord::NoCoveringLock, "OPEN MODE 1 NEEDS A LOCK THAT COVERS THE ENTRY"},
    ConditionWording{ConditionWord::WrongOpenMode, "THE OPEN MODE DOES NOT ALLOW THIS CALL"},
    ConditionWording{ConditionWord::BadSet, "THE CLASS CAN SEE NO SET OF THIS NAME OR NUMBER"},
    ConditionWording{ConditionWord::SetNotWritable, "THE CLASS MAY NOT ADD OR DELETE ENTRIES OF THIS SET"},
    ConditionWording{ConditionWord::AutomaticMaster, "AN AUTOMATIC MASTER CANNOT BE CHANGED DIRECTLY"},
    ConditionWording{ConditionWord::BadMode, "THE CALL HAS NO SUCH MODE, OR NONE FOR THIS KIND OF SET"},
    ConditionWording{ConditionWord::UnobtainableMode, "ANOTHER OPEN'S MODE RULES OUT THIS ONE"},
    ConditionWording{ConditionWord::BadListLength, "THE LIST HAS A WRONG COUNT OR NO END"},
    ConditionWording{ConditionWord::BadItem, "AN ITEM IS UNKNOWN, REPEATED OR NOT READABLE IN THIS SET"},
    ConditionWording{ConditionWord::MissingCriticalItem, "THE LIST LEAVES OUT A KEY, SEARCH OR SORT ITEM"},
    ConditionWording{ConditionWord::CriticalUpdateDisallowed, "THIS DATABASE DISALLOWS CRITICAL ITEM UPDATE"},
    ConditionWording{ConditionWord::BadDescriptorCount, "THE COUNT OF LOCK DESCRIPTORS IS WRONG"},
    ConditionWording{ConditionWord::BadRelation, "A LOCK DESCRIPTOR'S RELATION IS NOT =, <= OR >="},
    ConditionWording{ConditionWord::DescriptorTooShort, "A LOCK DESCRIPTOR IS SHORTER THAN 9 HALFWORDS"},
    ConditionWording{ConditionWord::BadDescriptorSet, "A LOCK DESCRIPTOR NAMES NO SET OF THE DATABASE"},
    ConditionWording{ConditionWord::BadDescriptorItem, "A LOCK DESCRIPTOR NAMES NO ITEM OF ITS SET"},
    ConditionWording{ConditionWord::CompoundLockItem, "ENTRIES CANNOT BE LOCKED BY A COMPOUND ITEM"},
    ConditionWording{ConditionWord::LockValueTooShort, "A LOCK DESCRIPTOR'S VALUE IS SHORTER THAN ITS ITEM"},
    ConditionWording{ConditionWord::PackedLockTooLong, "ENTRIES CANNOT BE LOCKED BY AN ITEM LONGER THAN P28"},
    ConditionWording{ConditionWord::BadPackedDigit, "A LOCK DESCRIPTOR'S PACKED VALUE HAS A BAD DIGIT"},
    ConditionWording{ConditionWord::LowerCaseLockValue, "A LOCK DESCRIPTOR'S VALUE FOR A U ITEM HAS LOWER CASE"},
    ConditionWording{ConditionWord::BadZonedDigit, "A LOCK DESCRIPTOR'S ZONED VALUE HAS A BAD DIGIT"},
    ConditionWording{ConditionWord::BadZonedSign, "A LOCK DESCRIPTOR'S ZONED VALUE HAS A BAD SIGN"},
    ConditionWording{ConditionWord::DescriptorsConflict, "THE DESCRIPTORS LOCK ONE SET BY TWO DIFFERENT ITEMS"},
    ConditionWording{ConditionWord::LocksAlreadyHeld, "THIS PROCESS MUST UNLOCK BEFORE IT LOCKS AGAIN"},
    ConditionWording{ConditionWord::DescriptorsTooLong, "THE LOCK DESCRIPTORS TAKE MORE THAN 4094 BYTES"},
    ConditionWording{ConditionWord::BadBaseCount, "A LIST OF BASES MUST HAVE 1 TO 15 OF THEM"},
    ConditionWording{ConditionWord::BadBaseList, "THE LIST OF BASES HAS A WRONG ID"},
    ConditionWording{ConditionWord::TextTooLong, "THE TEXT IS LONGER THAN 512 BYTES"},
    ConditionWording{ConditionWord::TransactionInProgress, "THE TRANSACTION THAT DBBEGIN BEGAN HAS NOT ENDED"},
    ConditionWording{ConditionWord::NoTransaction, "DBBEGIN HAS BEGUN NO SUCH TRANSACTION"},
    ConditionWording{ConditionWord::TooManyOpens, "THIS PROCESS ALREADY HAS 127 OPENS"},
    ConditionWording{ConditionWord::EndInDynamicTransaction, "DBEND CANNOT END A DYNAMIC TRANSACTION"},
    ConditionWording{ConditionWord::OpenModeForbidsRollback, "THIS OPEN CANNOT TAKE PART IN THE DYNAMIC TRANSACTION"},
    ConditionWording{ConditionWord::DynamicTransactionActive, "THE DYNAMIC TRANSACTION HAS NOT ENDED"},
    ConditionWording{ConditionWord::OnlyUndoAllowed, "THE DYNAMIC TRANSACTION HAS FAILED; CALL DBXUNDO"},
    ConditionWording{ConditionWord::NoDynamicTransaction, "THERE IS NO DYNAMIC TRANSACTION TO END OR UNDO"},
    ConditionWording{ConditionWord::DeferredOutputInTransaction,
                     "OUTPUT CANNOT BE DEFERRED WITHIN A DYNAMIC TRANSACTION"},
    ConditionWording{ConditionWord::UnlockInTransaction, "LOCKS MUST BE KEPT UNTIL THE DYNAMIC TRANSACTION ENDS"},
    ConditionWording{ConditionWord::CloseSetInTransaction, "A SET CANNOT BE CLOSED WITHIN A DYNAMIC TRANSACTION"},
    ConditionWording{ConditionWord::TransactionAbortedByClose,
                     "THE DATABASE IS CLOSED, AND ITS DYNAMIC TRANSACTION UNDONE"},
    ConditionWording{ConditionWord::TransactionModeMismatch, "THE MODE DOES NOT MATCH THE ONE THAT DBXBEGIN HAD"},
    ConditionWording{ConditionWord::UndoModeMismatch, "DBXUNDO'S MODE DOES NOT MATCH THE ONE THAT DBXBEGIN HAD"},
    ConditionWording{ConditionWord::BadIndexArgument, "THE SEARCH ARGUMENT OR CONDITION IS NOT VALID"},
    ConditionWording{ConditionWord::BadIndexMode, "THIS KIND OF SEARCH DOES NOT APPLY TO THE ITEM"},
    ConditionWording{ConditionWord::NotImplemented, "THIS FEATURE IS NOT AVAILABLE"},
    ConditionWording{ConditionWord::BadArgumentVersion, "THE STRUCTURED ARGUMENT'S VERSION IS NOT 0"},
    ConditionWording{ConditionWord::BadArgumentType, "THE STRUCTURED ARGUMENT HAS AN UNKNOWN KIND OF SEARCH"},
    ConditionWording{ConditionWord::BadFirstArgumentLength, "THE STRUCTURED ARGUMENT'S FIRST LENGTH IS WRONG"},
    ConditionWording{ConditionWord::BadWildcard, "THE WILDCARD IS NOT A PRINTABLE ASCII CHARACTER"},
    ConditionWording{ConditionWord::BadSecondArgumentLength, "THE STRUCTURED ARGUMENT'S SECOND LENGTH IS WRONG"},
    ConditionWording{ConditionWord::NotMastersKey, "A MASTER CAN BE SEARCHED ONLY BY ITS KEY"},
    ConditionWording{ConditionWord::UnwantedSecondArgument, "ONLY A SEARCH FOR A RANGE TAKES A SECOND VALUE"},
    ConditionWording{ConditionWord::BadConfig, "THE CONFIG FILE OR THE OT_ VARIABLES ARE WRONG OR MISSING"},
    ConditionWording{ConditionWord::ServerLost, "THE CONNECTION TO THE DATABASE SERVER IS LOST"},
    ConditionWording{ConditionWord::SqlFailure, "THE SQL DATABASE REPORTED A FAILURE"},
    ConditionWording{ConditionWord::InternalFailure, "THE LIBRARY RAN OUT OF MEMORY OR MET A FAULT OF ITS OWN"},
    ConditionWording{ConditionWord::LayoutChanged,
                     "THE DATABASE WAS REPLACED OR RESTRUCTURED; CLOSE IT AND OPEN IT AGAIN"},
};

// Some numbers mean different things from different calls. Nothing for a number that no call returns.
std::optional<std::string> conditionText(ConditionWord condition, std::optional<Procedure> procedure) {
  for (const ConditionWording& wording : kConditionWordings) {
    if (wording.condition == condition && (!wording.procedure || wording.procedure == procedure))
      return std::string(wording.text);
  }
  const int path = raw(condition) - raw(ConditionWord::NoMasterEntry);
  if (path < 1 || path > kMostPathsOfDetail) return std::nullopt;
  return fmt::format("THE MANUAL MASTER OF PATH {} HAS NO ENTRY FOR THE SEARCH ITEM'S VALUE", path);
}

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
