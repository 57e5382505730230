// Seeded calls through the exported procedures, each checked against the model in its data and all ten status words.
#pragma once

#include <set>

#include "image/emulator/libot_caller.h"
#include "image/writers/image_model.h"
#include "support/dice.h"

namespace tf::test {

// HP's numbers, which a status can show.
enum class ImageCall : std::uint16_t {
  Close = 403,
  Find = 404,
  Get = 405,
  Update = 406,
  Put = 407,
  Delete = 408,
  Control = 411,
  Begin = 420,
  End = 421,
  Undo = 422
};

// The open is in mode 3, and takes its items as they are stored.
class RandomCaller {
 public:
  using ValueOfItem = std::function<std::string(const Item&, Dice&)>;
  RandomCaller(Caller& db, ImageModel& model, Dice& dice, ValueOfItem valueOfItem)
      : db_(db), model_(model), dice_(dice), valueOfItem_(std::move(valueOfItem)) {}

  void makeCall();
  // makeCall() then begins no dynamic transaction.
  void avoidTransactions() { transacts_ = false; }
  // A keyed read tells where each new master entry is.
  void placeMasterEntries();
  void transact(ImageCall call);

  // These are on the set that was last chosen.
  void chooseSet(std::size_t set) { set_ = set; }
  // Returns the condition.
  int get(int mode, const std::string& key = "");
  void find(std::size_t path, const std::string& key);
  void put(const std::string& entry);
  void erase();
  void close(int mode);

  // All that the model has expected.
  [[nodiscard]] const std::set<int>& conditions() const { return conditions_; }

 private:
  struct ItemList {
    std::optional<ItemPlaces> places;
    std::string text;
  };

  [[nodiscard]] const Model& schema() const { return model_.entries().schema(); }
  [[nodiscard]] const Set& shape() const { return schema().sets[set_]; }
  [[nodiscard]] std::string setName() const { return shape().name + ";"; }
  [[nodiscard]] ItemList wholeList() const;
  std::string valueOf(std::size_t place);
  ItemList randomList();
  void findAny();
  void changeAny(ImageCall call);
  void change(ImageCall call, const ItemList& list, const std::string& values);
  void control(int mode);
  void check(ImageCall call, int mode, ot_status expected, const ModelAnswer& answer);

  Caller& db_;
  ImageModel& model_;
  Dice& dice_;
  ValueOfItem valueOfItem_;
  std::set<int> conditions_;
  std::size_t set_ = 0;
  bool transacts_ = true;
};

}  // namespace tf::test
