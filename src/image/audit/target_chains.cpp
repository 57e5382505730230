// Reports the chains of a live table that are out of order, or wrongly counted.
#include <fmt/core.h>

#include "core/base/text.h"
#include "image/audit/target_parts.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr FindingKind kChainOutOfOrder{"chain-out-of-order", Severity::Fault};
constexpr FindingKind kKnownDisorder{"chain-sort-order", Severity::Warning};
constexpr FindingKind kWrongChainCount{"chain-count-wrong", Severity::Fault};

}  // namespace

void reportDisorder(const StoredCatalog& catalog, const Table& table, StoredOrder& order, Findings& findings) {
  const Set& set = catalog.model.set(setOf(table));
  const Item& item = catalog.model.item(set, set.paths.at(order.link()).sortField.value_or(FieldNumber{}));
  order.forEachDescent([&](const ListMember& before, const ListMember& member) {
    std::string_view excuse;
    if (catalog.plan.format == CatalogFormat::First) {
      excuse = "; in catalog format 1, plain SQL does not keep the order";
    } else if (mayHaveInheritedDisorder(table.links[order.link()], member.tag)) {
      excuse = "; the chain was out of order when it was loaded or upgraded";
    } else if (order.hasPassedOver(member.tag)) {
      excuse = "; the chain has a value that its sort item cannot hold as it is";
    }
    findings.add(
        {excuse.empty() ? kChainOutOfOrder : kKnownDisorder,
         {.set = table.sourceName,
          .record = raw(member.row),
          .path = raw(numberAt<PathNumber>(order.link())),
          .item = item.name},
         fmt::format("its {} is {}, but it follows record {}, which has {}{}", item.name,
                     describeValue(item, member.value), before.row, describeValue(item, before.value), excuse)});
  });
}

void checkChainCounts(const LiveTable& live, Findings& findings) {
  forEachMiscount(live, [&](const Miscount& chain) {
    Location location{.set = live.table.sourceName, .path = raw(numberAt<PathNumber>(chain.link))};
    if (chain.row) location.record = raw(*chain.row);
    findings.add(
        {kWrongChainCount, location,
         fmt::format("{} chain has {}, but OT_CHAIN counts {}; otclean counts it again", chain.row ? "its" : "a",
                     counted(static_cast<std::uint64_t>(chain.rows), "row"), chain.stored)});
  });
}

}  // namespace tf
