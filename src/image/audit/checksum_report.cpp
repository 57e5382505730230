#include "image/audit/checksum_report.h"

#include "core/base/json.h"
#include "core/base/text.h"
#include "core/base/text_table.h"

namespace tf {

std::string ChecksumReport::text() const {
  constexpr std::size_t kShownDigits = 24;
  std::vector<std::vector<std::string>> rows{{""},
                                             {"DBNAME:"},
                                             {"TIFILE:"},
                                             {"VERSION:"},
                                             {"TIMESTAMP:"},
                                             {"ITEM-CKSUM:"},
                                             {"DSET-CKSUM:"},
                                             {"PATH-CKSUM:"},
                                             {"FINGERPRINT:"}};
  const auto addColumn = [&](const std::string& title, const ChecksumRecord& record) {
    const Checksums& sums = record.sums;
    const std::array values{title,
                            database,
                            record.tiFile.empty() ? "(the catalog)" : record.tiFile,
                            record.version,
                            record.timestamp,
                            std::to_string(sums.items),
                            std::to_string(sums.sets),
                            std::to_string(sums.paths),
                            sums.fingerprint.substr(0, kShownDigits)};
    for (std::size_t i = 0; i < values.size(); ++i)
      rows[i].push_back(values.at(i).empty() ? "-" : printable(values.at(i)));
  };
  addColumn("FROM DATABASE", stored);
  addColumn("FROM TIFILE", given);
  return formatTextTable(rows, 3) +
         "The fingerprint decides. The formulas of the three sums are inferred from the OpenTURBO manual's example.\n";
}

Json ChecksumReport::json() const {
  return Json::object(
      {{"database", database}, {"from_database", checksumsToJson(stored)}, {"from_ti_file", checksumsToJson(given)}});
}

}  // namespace tf
