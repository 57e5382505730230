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
    for (SourceRows rows(source_, Plan(), table, findings_); rows.next();) {
      for (std::size_t i = 0; i < set.paths.size(); ++i) {
        control[i] = Cell::ofInteger(raw(rows.place(numberAt<PathNumber>(i))));
      }
      control.back() = rows.repeat() == nullptr ? Cell::ofInteger(raw(rows.sequence())) : Cell();
      consume({rows.entry(), control});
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
