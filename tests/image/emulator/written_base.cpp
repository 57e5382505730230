#include "image/emulator/written_base.h"

#include "support/models/model_builder.h"

namespace tf::test {

WrittenBase::WrittenBase(const std::string& address, std::string_view name, const std::string& password)
    : base(openSqlBase({.database = DatabaseName::parse(name), .target = Secret(address)}, Secret(password))),
      writer(makeSqlWriter(*base)) {
  base->planWatch.check(*base);
}

RecordNumber WrittenBase::put(unsigned set, std::string_view entry, RecordChoice choice) const {
  const auto number = static_cast<SetNumber>(set);
  const std::optional<AddedEntry> added = writer->putAtOnce(number, asBytes(entry), choice, std::nullopt);
  return added ? added->record : writer->put(number, asBytes(entry), choice);
}

void WrittenBase::update(unsigned set, unsigned record, std::string_view entry,
                         const std::vector<unsigned>& fields) const {
  std::vector<FieldNumber> numbers(fields.size());
  std::ranges::transform(fields, numbers.begin(), [](unsigned field) { return static_cast<FieldNumber>(field); });
  writer->update(static_cast<SetNumber>(set), RecordNumber{record}, asBytes(entry), numbers);
}

void WrittenBase::erase(unsigned set, unsigned record) const {
  writer->erase(static_cast<SetNumber>(set), RecordNumber{record});
}

int refusalOf(const std::function<void()>& action, Phrases phrases) {
  try {
    action();
  } catch (const Refusal& refusal) {
    EXPECT_TRUE(contains(refusal.what(), phrases));
    return raw(refusal.condition());
  }
  return 0;
}

testing::AssertionResult passesIntegrity(const TestDatabase& target) {
  // A WrittenBase is no DBOPEN, so its log would pass for that of a writer that was stopped.
  if (target.engine() == Engine::Sqlite) target.query("PRAGMA wal_checkpoint");
  return exits(runProgram({"otintegrity", "--target", target.address(), "--strict"}), 0);
}

std::string ledgerLine(std::string_view text, std::string_view amount) { return std::string(text) + unhex(amount); }

FilePath writeLedger(const FilePath& folder) {
  Model model = ModelBuilder("LEDGER")
                    .item("KIND", "X2")
                    .item("LABEL", "X2")
                    .item("CODE", "Z2")
                    .item("RANK", "X2")
                    .item("AMOUNT", "P4")
                    .set("KINDS", SetKind::Manual, {"KIND", "LABEL"})
                    .set("CODES", SetKind::Automatic, {"CODE"})
                    .set("LINES", SetKind::Detail, {"KIND>KINDS>RANK", "CODE>CODES", "RANK", "AMOUNT"})
                    .build();
  const auto classes = [](std::initializer_list<std::uint8_t> users) {
    ClassList list = ClassList::Nobody;
    for (const std::uint8_t user : users) list = with(list, UserClass{user});
    return list;
  };
  model.passwords = {{UserClass{5}, Secret("BOSS")},
                     {UserClass{6}, Secret("SORTER")},
                     {UserClass{7}, Secret("TELLER")},
                     {UserClass{8}, Secret("FILER")}};
  model.sets[0].access = model.sets[1].access = {classes({5}), classes({5})};
  model.sets[2].access = {classes({6, 7}), classes({5, 8})};
  model.items[3].access.write = classes({6});
  model.items[4].access = {classes({6, 7}), classes({7})};
  return writeDatabase(folder, model, {{"AAaa", "BBbb"}, {}, {ledgerLine("AA0A10"), ledgerLine("AA0A30")}});
}

std::string ledgerChain(const TestDatabase& target, std::string_view kind) {
  return target.text(
      fmt::format("SELECT IMAXSOFT13_SEQ_NO FROM LINES WHERE KIND = '{}' ORDER BY IMAXSOFT13_PATH_01", kind));
}

}  // namespace tf::test
