#include "bank.h"
#include "generators.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/writing/database_writer.h"

namespace tf {

void generateBank(const FilePath& folder, unsigned longChain) {
  constexpr SetNumber kAccountsSet{1};
  constexpr std::array kDetails{SetNumber{3}, SetNumber{4}};
  Findings findings;
  const Model model = parseSchemaText(fmt::format(R"(BEGIN DATA BASE BANK;
ITEMS: ACCOUNT, I2; BRANCH, I2; STAMP, K2; AMOUNT, P12; MEMO, X30;
SETS:
NAME: ACCOUNTS, MANUAL; ENTRY: ACCOUNT(2), MEMO; CAPACITY: {0};
NAME: BRANCHES, AUTOMATIC; ENTRY: BRANCH(2); CAPACITY: 31;
NAME: POSTINGS, DETAIL; ENTRY: ACCOUNT(!ACCOUNTS), BRANCH(BRANCHES), STAMP, AMOUNT, MEMO; CAPACITY: {1};
NAME: HISTORY, DETAIL; ENTRY: ACCOUNT(!ACCOUNTS(STAMP)), BRANCH(BRANCHES), STAMP, AMOUNT, MEMO; CAPACITY: {1};
END.)",
                                                  2 * kAccounts + 1, kAccounts * kShortChain + longChain),
                                      "the bank", findings);
  DatabaseWriter writer(model, folder, {}, ChainSorting::AtFinish);
  ByteBuffer holder(model.entryBytes(model.set(kAccountsSet)), ' ');
  for (std::int32_t account = 0; account <= kAccounts; ++account) {
    store32(holder, 0, account);
    writer.put(kAccountsSet, holder);
  }
  const auto post = [&](std::uint32_t account, std::uint32_t entry) {
    const auto stored = [](std::uint32_t number) { return static_cast<std::int32_t>(bigEndian32(number)); };
    const Posting posting{stored(account), stored(branchOf(static_cast<std::int32_t>(account))),
                          stored((entry + 1) * kStampStep)};
    for (const SetNumber set : kDetails)
      writer.put(set, std::bit_cast<std::array<std::uint8_t, sizeof posting>>(posting));
  };
  for (std::int32_t entry = 0; entry < kShortChain; ++entry) {
    for (std::int32_t account = 1; account <= kAccounts; ++account) post(account, entry);
  }
  for (unsigned entry = 0; entry < longChain; ++entry) post(0, entry);
  writer.finish();
}

}  // namespace tf
