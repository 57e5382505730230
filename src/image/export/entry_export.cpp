#include "image/export/entry_export.h"

#include "image/export/chain_order.h"
#include "image/export/export_table.h"
#include "image/export/line_format.h"

namespace tf {

void exportEntries(EntryStore& store, SetNumber set, const ExportOptions& options, OutputFile& output,
                   Findings& findings) {
  const Model& model = store.model();
  const auto path = options.order == EntryOrder::Chain ? findPath(model, model.set(set), options.path) : std::nullopt;
  const auto scan = [&](const EntryConsumer& consume) {
    if (path) return scanInChainOrder(store, set, *path, findings, consume);
    store.scan(set, options.controlColumns ? Control::Numbered : Control::Unneeded, consume);
  };
  const auto writeLines = [&](LineFormat& format) {
    std::string line = format.opening();
    output.write(line);
    scan([&](const StoredEntry& entry) {
      line.clear();
      format.append(entry, line);
      output.write(line.append(options.endOfLine()));
    });
    format.losses().report(model.set(set).name, findings);
  };

  if (options.format == ExportFormat::Raw) return scan([&](const StoredEntry& entry) { output.write(entry.bytes); });
  if (options.format == ExportFormat::Eloquence) return writeLines(*eloquenceLines(model, model.set(set), options));
  const Table table = exportTableFor(store, set, options.rules ? *options.rules : store.storedRules(), findings);
  writeLines(*(options.format == ExportFormat::Csv ? csvLines(table, options) : jsonLines(table, options)));
}

}  // namespace tf
