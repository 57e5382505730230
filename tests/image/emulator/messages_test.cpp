#include "image/emulator/calls/messages.h"

#include "core/base/text.h"
#include "image/emulator/named_conditions.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

ByteBuffer statusBytesOf(std::vector<int> halfwords, ByteOrder order = ByteOrder::BigEndian) {
  halfwords.resize(10);
  ByteBuffer bytes(20);
  for (std::size_t i = 0; i < halfwords.size(); ++i) storeHalfword(&bytes[2 * i], halfwords[i], order);
  return bytes;
}

std::string errorTextOf(const std::vector<int>& halfwords) { return errorText(statusBytesOf(halfwords).data(), {}); }

TEST(Messages, EveryNamedConditionHasATextThatFitsFromEveryCall) {
  std::vector<int> values = namedConditionValues();
  ASSERT_GT(values.size(), 70U);
  values.insert(values.end(), {101, 116});
  for (const int value : values) {
    for (int procedure = 400; procedure <= 422; ++procedure) {
      const std::string text = errorTextOf({value, 0, 0, 0, 0, procedure});
      ASSERT_TRUE(lacks(text, {"UNRECOGNIZED"}));
      ASSERT_LE(text.size(), 72U) << text;
      ASSERT_EQ(text, upperCase(text));
    }
  }
}

TEST(Messages, TheTextDependsOnTheCallThePathAndTheFileError) {
  EXPECT_TRUE(contains(errorTextOf({-21, 0, 0, 0, 0, 401}), {"PASSWORD"}));
  EXPECT_TRUE(contains(errorTextOf({-21, 0, 0, 0, 0, (8 << 12) + 405}), {"NO SET"}));
  EXPECT_TRUE(contains(errorTextOf({17, 0, 0, 0, 0, (8 << 12) + 404}), {"NO CHAIN"}));
  EXPECT_TRUE(contains(errorTextOf({103}), {"PATH 3"}));
  EXPECT_TRUE(contains(errorTextOf({-1, 0, 91}), {"EXCLUSIVELY"}));
  EXPECT_EQ(errorTextOf({117}), "UNRECOGNIZED RETURN STATUS: 117");
}

TEST(Messages, AnExplanationNamesTheCallTheSetAndTheCauseInEitherByteOrder) {
  for (const ByteOrder order : {ByteOrder::BigEndian, ByteOrder::Native}) {
    const LastCall last{Procedure::Get, 5, ConditionWord::BadItem, order, "MUSIC", "LOG", "no item is called \x1b[m"};
    EXPECT_EQ(explanation(statusBytesOf({-52, 0, 0, 0, 0, (1 << 12) + 405, 0, 0, 5}, order).data(), last),
              "\nTURBOIMAGE ERROR: RETURN STATUS=-52\nDBGET, MODE 5, ON LOG OF MUSIC\n"
              "AN ITEM IS UNKNOWN, REPEATED OR NOT READABLE IN THIS SET\nno item is called \\x1B[m\n\n");
  }
}

TEST(Messages, ASavedStatusDoesNotBorrowALaterCallsCause) {
  const LastCall last{Procedure::Put, 1, ConditionWord::DuplicateKey, ByteOrder::BigEndian, "MUSIC", "LOG", "later"};
  const std::string text = explanation(statusBytesOf({15, 0, 0, 0, 0, 405, 0, 0, 5}).data(), last);
  EXPECT_TRUE(contains(text, {"TURBOIMAGE RESULT", "DBGET, MODE 5\n", "END OF CHAIN"}));
  EXPECT_TRUE(lacks(text, {"later", "LOG"}));
}

TEST(Messages, AChainCountIsNotTakenForACallsNumber) {
  const LastCall last{.procedure = Procedure::Find};
  EXPECT_TRUE(contains(explanation(statusBytesOf({0, 0, 0, 0, 0, 404}).data(), last),
                       {"CALL INFORMATION NOT AVAILABLE", "0000 0000 0000 0000 0000 0194 0000 0000 0000 0000\n"}));
}

}  // namespace
}  // namespace tf::test
