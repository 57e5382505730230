// A program that uses the exported calls on a small migrated base, KENNEL:
//   OWNERS, manual: KEY, NOTE.  TAGS, automatic: TAG.  PETS, detail: KEY (sorted by RANK), TAG, RANK, QTY.
//   ODDS, a manual master for the creator alone, with an item of each type that DBLOCK checks.
// The password READ gives class 5, which may read OWNERS and PETS but not QTY, and may update nothing.
#pragma once

#include <cstdlib>

#include "libot/ot.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {

// A halfword in the host's order.
inline std::string half(int value) {
  const auto number = static_cast<short>(value);
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

// A lock descriptor. `rest` is the relation and the value.
inline std::string described(std::string_view set, std::string_view item, const std::string& rest) {
  return half(17 + static_cast<int>(rest.size() / 2)) + fmt::format("{:16}{:16}", set, item) + rest;
}

// Each call returns its condition.
struct Caller {
  std::string base = "  KENNEL;";
  ot_status status{};
  std::string buffer = std::string(80, '?');

  Caller() = default;
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;
  ~Caller() { close(); }

  template <class Procedure, class... Rest>
  int call(Procedure procedure, const void* second, int mode, Rest... rest) {
    EXPECT_EQ(procedure(base.data(), second, half(mode).data(), &status, rest...), 0);
    return status.condition;
  }
  int open(int mode, const char* password = ";") { return call(DBOPEN, password, mode); }
  int close() { return call(DBCLOSE, nullptr, 1); }
  int control(int mode, const char* qualifier = nullptr) { return call(DBCONTROL, qualifier, mode); }
  int lock(int mode, const std::string& qualifier = "") { return call(DBLOCK, qualifier.c_str(), mode); }
  int unlock() { return call(DBUNLOCK, nullptr, 1); }
  int erase(const char* set) { return call(DBDELETE, set, 1); }
  int put(const char* set, const std::string& values, const char* list = "@;") {
    return call(DBPUT, set, 1, list, values.data());
  }
  int update(const char* set, const std::string& values, const char* list = "@;") {
    return call(DBUPDATE, set, 1, list, values.data());
  }
  int find(const char* set, const char* item, const std::string& argument, int mode = 1) {
    return call(DBFIND, set, mode, item, argument.c_str());
  }
  int get(const char* set, int mode, const std::string& argument = "", const std::string& list = "@;") {
    return call(dbget, set, mode, list.c_str(), buffer.data(), argument.c_str());
  }
  int getRecord(const char* set, int record) { return call(DBGET, set, 4, "@;", buffer.data(), &record); }
  template <class Procedure>
  int transact(Procedure procedure, int mode = 1, int textLength = 0) {
    return call(procedure, "", mode, half(textLength).data());
  }
  [[nodiscard]] std::string got() const { return buffer.substr(0, status.length * kHalfword); }
  [[nodiscard]] std::string explained() const {
    testing::internal::CaptureStdout();
    DBEXPLAIN(&status);
    return testing::internal::GetCapturedStdout();
  }
};

inline constexpr int kPetCapacity = 300;

// It has the owners AA, AB and BB, and no pets.
class KennelTest : public EngineTest {
 protected:
  void SetUp() override {
    ModelBuilder builder("KENNEL");
    builder.item("KEY", "X2").item("NOTE", "X2").item("TAG", "X2").item("RANK", "X2").item("QTY", "I1");
    builder.item("ID", "I1").item("PK", "P4").item("WIDE", "P32").item("UP", "U2").item("ZN", "Z2").item("TWO", "2X2");
    builder.item("LONG", "X254");
    builder.set("OWNERS", SetKind::Manual, {"KEY", "NOTE"}).set("TAGS", SetKind::Automatic, {"TAG"});
    builder.set("PETS", SetKind::Detail, {"KEY>OWNERS>RANK", "TAG>TAGS", "RANK", "QTY"}, kPetCapacity);
    builder.set("ODDS", SetKind::Manual, {"ID", "PK", "WIDE", "UP", "ZN", "TWO", "LONG"});
    Model model = builder.build();
    model.passwords[UserClass{5}] = Secret("READ");
    for (Set& set : model.sets) set.access.read = with(ClassList::Nobody, UserClass{5});
    model.sets[3].access.read = model.items[4].access.read = ClassList::Nobody;
    ASSERT_TRUE(exits(migrate(writeDatabase(folder.path(), model, {{"AAaa", "ABab", "BBbb"}, {}, {}, {}})), 0));
    target.useSchema("kennel");
    configure("");
  }
  void TearDown() override { unsetenv("OT_CONFIG"); }

  void configure(const std::string& lines) const {
    writeFile(folder / "CONFIG", "KENNEL {\nOT_TARGET = " + target.address() + "\n" + lines + "}\n");
    setenv("OT_CONFIG", (folder / "CONFIG").c_str(), 1);
  }

  Caller db;
  Caller other;
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define KENNEL_ON(Suite, ...) \
  using Suite = KennelTest;   \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(__VA_ARGS__), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace tf::test
