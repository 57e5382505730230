#include "image/export/entry_store.h"
#include "image/migration/set_source.h"

namespace tf {
namespace {

class SourceEntries final : public EntryStore {
 public:
  SourceEntries(const Source& source, Findings& findings) : source_(source), findings_(findings) {}

  [[nodiscard]] const Model& model() const override { return source_.model(); }
  [[nodiscard]] SetNumber findSet(std::string_view name) const override { return model().findSet(name); }
  [[nodiscard]] Rules storedRules() const override { return {}; }

  void scan(SetNumber set, Control control, const EntryConsumer& consume) override {
    if (control == Control::Numbered) {
      scanNumbered(set, consume);
    } else {
      for (SetScanner entries(source_.dataSet(set)); entries.next();) consume({entries.entry(), {}});
    }
    source_.requireUnchanged();
  }

 private:
  void scanNumbered(SetNumber number, const EntryConsumer& consume) {
    const Set& set = model().set(number);
    const Table table{.kind = set.isMaster() ? TableKind::Parent : TableKind::Child, .id = tableOf(number)};
    std::vector<Cell> control(set.paths.size() + 1);
    const SetSource entries(source_, Plan(), table, findings_);
    for (const auto cursor = entries.readAll(); const SourceRecord* entry = cursor->next();) {
      std::ranges::transform(entry->places, control.begin(), Cell::ofInteger);
      control.back() = entry->isRejected ? Cell() : Cell::ofInteger(raw(entry->sequence));
      consume({entry->bytes, control});
    }
  }

  const Source& source_;
  Findings& findings_;
};

}  // namespace

std::unique_ptr<EntryStore> entriesOf(const Source& source, Findings& findings) {
  return std::make_unique<SourceEntries>(source, findings);
}

}  // namespace tf
