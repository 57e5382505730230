#include "transfer/source_rows.h"

namespace tf {

SourceRows::SourceRows(const Source& source, const Plan& plan, const Table& table, Findings& findings)
    : chains_(source, setOf(table), findings),
      repeats_(source.repeatedKeys(setOf(table))),
      byRecord_(plan.keepsRecordNumbers && table.kind == TableKind::Child),
      scanner_(source.dataSet(setOf(table))) {}

}  // namespace tf
