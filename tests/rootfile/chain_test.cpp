#include "rootfile/chains/chain_numbers.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

constexpr std::size_t kBackward = 0;
constexpr std::size_t kForward = 4;
constexpr std::size_t kPetKey = 8;
constexpr std::size_t kCount = 10;
constexpr std::size_t kLast = 14;
constexpr std::size_t kFirst = 18;
constexpr std::size_t kOwnerKey = 22;

// AA's chain is records 1, 3 and 4, and BB's is 2 and 5.
class Chains : public testing::Test {
 protected:
  // The places of records 1 to 5, then each fault with its record.
  [[nodiscard]] std::string walk() const {
    Findings findings;
    const Source source(shop.root, {}, findings);
    const ChainNumbers chains(source, PetShop::kPets, findings);
    std::string text;
    for (unsigned record = 1; record <= 5; ++record)
      text += fmt::format("{}", chains.place(PathNumber{1}, RecordNumber{record}));
    for (const Finding& finding : findings.listed()) {
      EXPECT_EQ(finding.location.set, "PETS");
      EXPECT_EQ(finding.location.path, 1U);
      text += fmt::format(" {}@{}", finding.kind.code, finding.location.record.value_or(0));
    }
    return text;
  }

  TempFolder folder;
  PetShop shop{folder.path()};
};

TEST_F(Chains, ThatAreSoundAreQuiet) { EXPECT_EQ(walk(), "11232"); }

TEST_F(Chains, FollowPointersAndNotRecordOrder) {
  shop.patchOwner("BB", kLast, "0000000200000005");
  shop.patchPet(5, kBackward, "0000000000000002");
  shop.patchPet(2, kBackward, "0000000500000000");
  EXPECT_EQ(walk(), "12231");
}

TEST_F(Chains, ThatLoopStopAndStrandTheRest) {
  shop.patchPet(3, kForward, "00000001");
  EXPECT_EQ(walk(), "11232 chain-loop@3 stranded-entry@4");
}

TEST_F(Chains, StrandedEntriesFollowTheReachableOnes) {
  shop.patchOwner("AA", kFirst, "00000004");
  EXPECT_EQ(walk(), "21312 stranded-entry@1 stranded-entry@3 chain-backward-pointer@4 chain-head-count@4");
}

TEST_F(Chains, ThatLeaveTheSetAreReported) {
  shop.patchPet(2, kForward, "FFFFFFFF");
  EXPECT_EQ(walk(), "11232 chain-leaves-set@2 stranded-entry@5");
}

TEST_F(Chains, ThatReachAFreeRecordAreReported) {
  shop.patchOwner("BB", kFirst, "00000009");
  EXPECT_EQ(walk(), "11232 chain-to-free-record@0 stranded-entry@2 stranded-entry@5");
}

TEST_F(Chains, ThatRunIntoAnotherLeaveItWhole) {
  shop.patchPet(1, kForward, "00000005");
  EXPECT_EQ(walk(), "11232 chain-crossed@1 stranded-entry@3 stranded-entry@4");
}

TEST_F(Chains, GoOnPastAnEntryWithAnotherKey) {
  shop.patchPet(3, kPetKey, "4242");
  EXPECT_EQ(walk(), "11322 stranded-entry@3 chain-wrong-key@3");
}

TEST_F(Chains, NumberOrphansInRecordOrder) {
  shop.patchOwner("BB", kOwnerKey, "5A5A");
  EXPECT_EQ(walk(), "11232 no-master@2 chain-wrong-key@2 no-master@5 chain-wrong-key@5");
}

TEST_F(Chains, ThatEndEarlyDisagreeWithTheirHead) {
  shop.patchPet(3, kForward, "00000000");
  EXPECT_EQ(walk(), "11232 chain-head-last@3 stranded-entry@4");
}

TEST_F(Chains, AreCountedAgainstTheirHead) {
  shop.patchOwner("BB", kCount, "7FFFFFFF");
  EXPECT_EQ(walk(), "11232 chain-head-count@5");
}

TEST_F(Chains, OfARepeatedKeyKeepTheirOrder) {
  shop.patchOwner("CC", kOwnerKey, "4141");
  EXPECT_EQ(walk(), "11232");
}

}  // namespace
}  // namespace tf::test
