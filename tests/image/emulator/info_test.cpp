#include "image/emulator/calls/info.h"

#include "support/assertions.h"

namespace tf::test {
namespace {

using InfoWords = std::vector<int>;

// Depot's items are numbered in schema order: PART# 1, DESC 2, UNIT-COST 4, SERIAL 11, BIN 12, DATE 13, DUE-DATE 14,
// QTY 15, LINE-NO 20, TOKEN 22. Its sets are PARTS, BINS, DATES, ORDER, NOTES, TOKENS and UNUSED.
class DepotInfo : public EngineTest {
 protected:
  void SetUp() override { ASSERT_TRUE(exits(migrate(fixtureRoot("depot")), 0)); }

  [[nodiscard]] std::unique_ptr<OpenBase> open(const std::string& password, std::uint8_t mode) const {
    auto base = std::make_unique<OpenBase>();
    base->config = {.database = DatabaseName::parse("DEPOT"), .target = Secret(target.address())};
    base->mode = OpenMode{mode};
    base->sql = openSqlBase(base->config, Secret(password));
    base->locks = admitOpen(*base->sql, base->config, base->mode);
    base->reader = makeSqlReader(*base->sql);
    base->model = base->sql->catalog.model;
    base->user = base->sql->user;
    base->settings.ignoresChainStatus = base->settings.readsOneDirection = std::vector<bool>(7);
    return base;
  }

  static std::string bytes(OpenBase& base, std::int16_t mode, const std::string& qualifier = ";") {
    ByteBuffer buffer(400, 0xEE);
    const std::size_t size = 2 * answerInfo(base, asBytes(qualifier).data(), mode, buffer.data());
    EXPECT_TRUE(allBytesAre(Bytes(buffer).subspan(size), 0xEE));
    return std::string(asText(buffer).substr(0, size));
  }

  // From halfword `first`, which counts from 1. A refusal gives its condition alone.
  static InfoWords words(OpenBase& base, std::int16_t mode, const std::string& qualifier = ";", std::size_t first = 1) {
    try {
      const std::string answer = bytes(base, mode, qualifier);
      InfoWords all;
      for (std::size_t at = 2 * (first - 1); at < answer.size(); at += 2)
        all.push_back(loadHalfword(&asBytes(answer)[at], base.parameterOrder));
      return all;
    } catch (const Refusal& refusal) {
      return {raw(refusal.condition())};
    }
  }
};
INSTANTIATE_TEST_SUITE_P(On, DepotInfo, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(DepotInfo, TheCreatorSeesTheWholeSchema) {
  const auto base = open(";", 1);
  EXPECT_EQ(words(*base, 101, "DESC;"), InfoWords{-2});
  EXPECT_EQ(bytes(*base, 102, std::string("\0\6", 2)), "ON-HAND         I " + unhex("0001000400000000"));
  EXPECT_EQ(bytes(*base, 102, "TOTAL "), "TOTAL           P " + unhex("001C000100000000"));
  EXPECT_EQ(words(*base, 103).front(), 22) << "SPARE is in no set";
  EXPECT_EQ(words(*base, 101, "SPARE;"), InfoWords{-21});
  EXPECT_EQ(words(*base, 104, "NOTES;"), (InfoWords{3, -1, -20, -21}));
  EXPECT_EQ(words(*base, 201, "ORDER;"), InfoWords{-4});
  EXPECT_EQ(bytes(*base, 202, "PARTS;"), "PARTS           M " + unhex("002A000800000000000000060000000D"));
  EXPECT_EQ(words(*base, 204, "PART#;"), (InfoWords{3, -1, -4, -5}));
  EXPECT_EQ(words(*base, 205, "ORDER;", 10), (InfoWords{44, 8, 0, 0, 0, 6, 0, 24, 0, 6, 0, 24, 0, 24, 0, 0, 0, 0}));
  EXPECT_EQ(bytes(*base, 208, "ORDER;"),
            unhex("000000000000001800000018FFFFFFFF0000000000000006FFFFFFFF") + std::string(36, '\0'));
  EXPECT_EQ(words(*base, 209, "PARTS;").front(), 1);
  EXPECT_EQ(words(*base, 113), (InfoWords{0, '@', 0, 4, 0, '@', 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}));
  EXPECT_EQ(words(*base, 301, "ORDER;"), (InfoWords{4, 1, 1, 13, 2, 12, 0, 3, 13, 0, 3, 14, 0}));
  EXPECT_EQ(words(*base, 301, "PARTS;"), (InfoWords{2, 4, 1, 13, 5, 1, 20}));
  EXPECT_EQ(words(*base, 301, "DATES;"), (InfoWords{2, 4, 13, 0, 4, 14, 0}));
  EXPECT_EQ(words(*base, 301, "TOKENS;"), InfoWords{0});
  EXPECT_EQ(words(*base, 302, "ORDER;"), (InfoWords{13, 3}));
  EXPECT_EQ(words(*base, 302, "PARTS;"), (InfoWords{1, 0}));
  EXPECT_EQ(words(*base, 302, "TOKENS;"), (InfoWords{0, 0}));
  EXPECT_EQ(words(*base, 105), InfoWords{-31});

  base->parameterOrder = ByteOrder::Native;
  const std::int32_t capacity = 13;
  EXPECT_EQ(bytes(*base, 202, "PARTS;").substr(30), std::string(reinterpret_cast<const char*>(&capacity), 4));
  EXPECT_EQ(words(*base, 302, "ORDER;"), (InfoWords{13, 3}));
}

TEST_P(DepotInfo, WhatAClassCannotSeeIsAbsentAndWhatItCannotChangeIsPositive) {
  const auto clerk = open("clerk", 1);
  EXPECT_EQ(words(*clerk, 203), (InfoWords{6, 1, 2, 3, 4, 5, 7}));
  EXPECT_EQ(words(*clerk, 104, "PARTS;"), (InfoWords{10, 2, 1, 3, 5, 6, 7, 8, 9, 10, 11}));
  EXPECT_EQ(words(*clerk, 101, "QTY;"), InfoWords{-15});
  for (const char* item : {"UNIT-COST;", "TOKEN;", "ABSENT;"})
    EXPECT_EQ(words(*clerk, 102, item), InfoWords{-21}) << item;
  for (const int mode : {104, 201, 202, 205, 206, 207, 208, 209, 301, 302, 8022})
    EXPECT_EQ(words(*clerk, static_cast<std::int16_t>(mode), "TOKENS;"), InfoWords{-21}) << mode;
  EXPECT_EQ(words(*open("BUY'ER", 1), 203), (InfoWords{6, -1, 2, 3, -4, 5, 7}));
  EXPECT_EQ(words(*open("BUY'ER", 5), 203), (InfoWords{6, 1, 2, 3, 4, 5, 7}));
  EXPECT_EQ(words(*open("unknown", 5), 301, "DATES;"), InfoWords{0});
}

TEST_P(DepotInfo, ASetThatHasReachedItsCapacityStillReportsRoom) {
  const auto base = open(";", 1);
  base->model.sets.at(5).capacity = 3;
  EXPECT_EQ(words(*base, 202, "TOKENS;", 14), (InfoWords{0, 3, 0, 6}));
}

TEST_P(DepotInfo, TheOpenAndItsSettingsAreReportedAtTheDocumentedLengths) {
  const auto base = open(";", 1);
  for (const auto& [mode, halfwords] : std::initializer_list<std::pair<std::int16_t, std::size_t>>{{206, 1},
                                                                                                   {207, 2},
                                                                                                   {209, 32},
                                                                                                   {401, 9},
                                                                                                   {402, 16},
                                                                                                   {403, 26},
                                                                                                   {404, 31},
                                                                                                   {406, 32},
                                                                                                   {501, 1},
                                                                                                   {901, 1},
                                                                                                   {8081, 2}})
    EXPECT_EQ(bytes(*base, mode, "PARTS;").size(), 2 * halfwords) << mode;
  for (std::int16_t mode = 8001; mode <= 8023; ++mode) EXPECT_FALSE(bytes(*base, mode, "ORDER;").empty()) << mode;

  const auto other = open(";", 5);
  EXPECT_EQ(bytes(*base, 406).substr(0, 32),
            "DEPOT" + std::string(23, ' ') + unhex("0001") + "C" + std::to_string(base->model.rootVersion));
  EXPECT_EQ(words(*base, 406, ";", 25).at(1), 2);
  // Counting from the highest, bit 13 is for B-trees, and bit 10 for the entry numbers of a C6 root.
  EXPECT_EQ(bytes(*base, 406).substr(32, 16), unhex("0004") + std::string(14, '\0'));
  base->model.rootVersion = 6;
  EXPECT_EQ(bytes(*base, 406).substr(32, 2), unhex("0024"));
  EXPECT_EQ(words(*base, 502), (InfoWords{1, 0}));
  base->settings.readsOneDirection.at(3) = true;
  EXPECT_EQ(words(*base, 8023, "ORDER;"), InfoWords{1});
  EXPECT_EQ(words(*base, 8023, "NOTES;"), InfoWords{0});
  base->config.settings = {{"OT_RDB_LOGON", "radio"}, {"OT_LOCKWAIT_CYCLE", "60"}};
  EXPECT_EQ(bytes(*base, 8007), "radio ");
  EXPECT_EQ(words(*base, 8014), InfoWords{60});

  base->transaction = std::make_shared<CallerTransaction>(
      CallerTransaction{.id = 9, .multipleBase = true, .bases = {BaseId{3}, BaseId{4}}});
  EXPECT_EQ(words(*base, 401, ";", 7), (InfoWords{1, 0, 9}));
  EXPECT_EQ(bytes(*base, 404).substr(26, 10), unhex("00000009000200030004"));
  EXPECT_EQ(words(*base, 403, ";", 14).front(), 0);
  base->transaction->dynamic = true;
  EXPECT_EQ(words(*base, 403, ";", 14).front(), 1);
}

}  // namespace
}  // namespace tf::test
