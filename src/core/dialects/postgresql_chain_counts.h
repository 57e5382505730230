// How PostgreSQL's triggers keep the counts of long chains, without making writers wait for one another.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

// A chain, by its link's index and an expression for its key, gains or loses rows.
struct CountChange {
  std::size_t link = 0;
  std::string key;
  int entries = 0;
  // Empty if it always does.
  std::string condition;
};

// Lines of PL/pgSQL for a trigger that runs after the row has changed.
std::string logCountChanges(const Schema& schema, const Table& table, const std::vector<CountChange>& changes);

// The table's TriggerRole::Count function, with its argument types: the path's number, and the key as text.
std::string countFunctionOf(const Schema& schema, const Table& table);
// Its declarations and statements, from DECLARE to END.
std::string countFunctionBody(const Schema& schema, const Table& table);

// The settings, local to a transaction, through which CallSql's conditions reach the triggers.
inline constexpr std::string_view kEntrySetting = "turboferry.entry";
inline constexpr std::string_view kUpkeepSetting = "turboferry.upkeep";
// That one lists the parents to prune between blanks, and may have this word.
inline constexpr std::string_view kUncheckedWord = "unchecked";
// Why a change that libot has not checked fails. The server logs it, and libot then takes the longer way.
inline constexpr std::string_view kStepByStep = "no fault: libot will make this change step by step";

}  // namespace tf
