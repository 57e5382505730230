// The first halfword of a status: 0 for success, positive for an exception, and negative for an error.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace tf {

// Where HP gives one number several meanings, each has a name, and the call tells them apart.
enum class ConditionWord : std::int16_t {
  Success = 0,

  BeginningOfFile = 10,
  EndOfFile = 11,
  DirectedBeginningOfFile = 12,
  DirectedEndOfFile = 13,
  BeginningOfChain = 14,
  EndOfChain = 15,
  SetFull = 16,
  NoEntry = 17,
  BrokenChain = 18,
  BaseLocked = 20,
  SetLocked = 22,
  EntriesLockedInSet = 23,
  LockedOnOtherItem = 24,
  EntriesLocked = 25,
  Deadlock = 26,
  CriticalItem = 41,
  ReadOnlyItem = 42,
  DuplicateKey = 43,
  ChainsNotEmpty = 44,
  BadBufferAddress = 49,
  TooManyOpensOfBase = 61,
  NoRoomForLocks = 62,
  // The path's number is added: see noMasterOnPath().
  NoMasterEntry = 100,

  // With 48, 90 or 91 in the third halfword, another open's mode is in the way.
  CannotOpen = -1,
  BadBase = -11,
  NoCoveringLock = -12,
  WrongOpenMode = -14,
  BadPassword = -21,
  BadSet = -21,
  SetNotWritable = -23,
  AutomaticMaster = -24,
  BadMode = -31,
  UnobtainableMode = -32,
  BadListLength = -51,
  BadItem = -52,
  MissingCriticalItem = -53,
  CriticalUpdateDisallowed = -82,
  BadDescriptorCount = -121,
  BadRelation = -123,
  DescriptorTooShort = -124,
  BadDescriptorSet = -125,
  BadDescriptorItem = -126,
  CompoundLockItem = -127,
  LockValueTooShort = -128,
  PackedLockTooLong = -129,
  BadPackedDigit = -130,
  LowerCaseLockValue = -131,
  BadZonedDigit = -132,
  BadZonedSign = -133,
  DescriptorsConflict = -134,
  LocksAlreadyHeld = -135,
  DescriptorsTooLong = -136,
  BadBaseCount = -139,
  BadBaseList = -140,
  TextTooLong = -151,
  TransactionInProgress = -152,
  NoTransaction = -153,
  TooManyOpens = -198,
  EndInDynamicTransaction = -216,
  OpenModeForbidsRollback = -217,
  DynamicTransactionActive = -221,
  OnlyUndoAllowed = -222,
  NoDynamicTransaction = -223,
  DeferredOutputInTransaction = -224,
  UnlockInTransaction = -230,
  CloseSetInTransaction = -232,
  TransactionAbortedByClose = -235,
  TransactionModeMismatch = -238,
  UndoModeMismatch = -240,
  // Also a SQL condition that cannot be parsed, or that names a column which the class may not read.
  BadIndexArgument = -258,
  BadIndexMode = -259,
  NotImplemented = -420,
  BadArgumentVersion = -429,
  BadArgumentType = -430,
  BadFirstArgumentLength = -431,
  BadWildcard = -432,
  BadSecondArgumentLength = -433,
  NotMastersKey = -444,
  UnwantedSecondArgument = -446,

  // These are not HP's.
  BadConfig = -9001,
  ServerLost = -9002,
  SqlFailure = -9003,
  // Memory ran out, or the library met a fault of its own.
  InternalFailure = -9004,
  LayoutChanged = -9005,
};

// `path` counts from 1.
constexpr ConditionWord noMasterOnPath(std::size_t path) { return static_cast<ConditionWord>(100 + path); }

// Ends a call with this status. No exception of any kind leaves libot.
class Refusal : public std::runtime_error {
 public:
  // `cause` adds to DBEXPLAIN's text what the code alone cannot say. It holds no password.
  explicit Refusal(ConditionWord condition, const std::string& cause = "", std::int16_t second = 0,
                   std::int16_t third = 0)
      : std::runtime_error(cause), condition_(condition), second_(second), third_(third) {}

  [[nodiscard]] ConditionWord condition() const { return condition_; }
  // For the few conditions that set the status's second and third halfwords.
  [[nodiscard]] std::int16_t second() const { return second_; }
  [[nodiscard]] std::int16_t third() const { return third_; }

 private:
  ConditionWord condition_;
  std::int16_t second_;
  std::int16_t third_;
};

// DBOPEN's mode, from 1 to 8.
enum class OpenMode : std::uint8_t {};

}  // namespace tf
