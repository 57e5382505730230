#include <random>

#include "core/values/codec.h"
#include "generators.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/writing/database_writer.h"

namespace tf {

void generateLedger(const FilePath& folder, unsigned postings) {
  constexpr SetNumber kPostings{2};
  const unsigned accounts = postings / 50 + 1;
  Findings findings;
  const Model model = parseSchemaText(fmt::format(R"(BEGIN DATA BASE LEDGER;
ITEMS: ACCOUNT, Z8; AMOUNT, 12P12; BALANCE, 12P16; UNITS, 12Z6; RATE, 12Z10;
SETS:
NAME: ACCOUNTS, AUTOMATIC; ENTRY: ACCOUNT(1); CAPACITY: {};
NAME: POSTINGS, DETAIL; ENTRY: ACCOUNT(ACCOUNTS), AMOUNT, BALANCE, UNITS, RATE; CAPACITY: {};
END.)",
                                                  2 * accounts + 1, postings),
                                      "the ledger", findings);

  std::vector<std::pair<std::size_t, std::unique_ptr<Codec>>> numbers;
  for (const Item& item : model.items) {
    for (unsigned i = 0; i < item.count; ++i) numbers.emplace_back(item.encoding().bytes(), makeCodec(item.encoding()));
  }
  DatabaseWriter writer(model, folder, {});
  std::mt19937_64 random;
  ByteBuffer entry(model.entryBytes(model.set(kPostings)));
  for (unsigned posting = 0; posting < postings; ++posting) {
    MutableBytes rest = entry;
    for (const auto& [bytes, codec] : numbers) {
      constexpr std::int64_t kGreatest = 999'999;
      const auto any = static_cast<std::int64_t>(random() >> 1);
      const std::int64_t value = rest.size() == entry.size() ? any % accounts * 97 : any % (2 * kGreatest) - kGreatest;
      if (codec->encode(Cell::ofInteger(value), Style::Plain, rest.first(bytes)) != Fit::Exact)
        throw usageError("too many postings");
      rest = rest.subspan(bytes);
    }
    writer.put(kPostings, entry);
  }
  writer.finish();
}

}  // namespace tf
