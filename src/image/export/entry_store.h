// A database's stored entries, read alike from a source and from a target alone.
#pragma once

#include <functional>
#include <memory>

#include "core/base/database_name.h"
#include "core/plan/rules.h"
#include "core/target/target.h"
#include "image/export/sql_row.h"
#include "rootfile/source/source.h"

namespace tf {

struct StoredEntry {
  Bytes bytes;
  // With Control::Numbered: its place on each path, then its sequence number. An entry that could not be a row has
  // NULL.
  Row control;
  // Null unless the bytes lack something that the target's row has. They then have that value's nearest, or are empty.
  const SqlRow* sql = nullptr;
};
using EntryConsumer = std::function<void(const StoredEntry&)>;

// Numbering a source's entries means walking its chains.
enum class Control : std::uint8_t { Unneeded, Numbered };

class EntryStore {
 public:
  virtual ~EntryStore() = default;

  [[nodiscard]] virtual const Model& model() const = 0;
  // By name or number, or in a target by its table's name. Throws a usage error.
  [[nodiscard]] virtual SetNumber findSet(std::string_view name) const = 0;
  [[nodiscard]] virtual Rules storedRules() const = 0;
  // In serial order, with rejected entries at their places.
  virtual void scan(SetNumber set, Control control, const EntryConsumer& consume) = 0;
};

// These borrow their arguments.
std::unique_ptr<EntryStore> entriesOf(const Source& source, Findings& findings);
// It reads one snapshot. Among several databases, `set` may be enough to tell which is meant.
std::unique_ptr<EntryStore> entriesOf(const Target& target, const std::optional<DatabaseName>& database,
                                      std::string_view set, Findings& findings);

}  // namespace tf
