// Why a value that SQL has stored does not go into its bytes as it is.
#pragma once

#include "core/plan/plan.h"
#include "core/values/cell.h"

namespace tf {

// The first four are Fit::Inexact, and the rest Fit::Impossible.
enum class MisfitCause : std::uint8_t {
  Spelling,
  Rounded,
  LackingCharacter,
  LackingTime,
  TooLong,
  OutOfRange,
  DateOutOfRange,
  OtherKind,
  Null,
  UnmetCondition
};
// Each can follow a value and a colon.
inline constexpr auto kMisfitCauseTexts = enumNames<MisfitCause>(
    "it is padded or spelled otherwise than the item would give it back", "it has more decimals than the item keeps",
    "it has a character that the item's character set lacks", "it has a finer time than the item's date format",
    "it is longer than the item", "it is outside the item's range", "it is a date that the item's format cannot show",
    "it is not the kind of value that the item holds", "the item has no form for NULL",
    "the column must be NULL where its when does not hold");

// For a cell that RowCodec::rebuild() has listed among its misfits.
MisfitCause causeOfMisfit(const StoredForm& form, const Cell& cell, Fit fit);

// False for the padding and rounding that any program's values get. Otherwise the entry's bytes cannot stand in for the
// SQL value, even where a program can read them.
constexpr bool losesValue(MisfitCause cause) { return cause > MisfitCause::Rounded; }

}  // namespace tf
