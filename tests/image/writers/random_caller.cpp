#include "image/writers/random_caller.h"

#include <numeric>
#include <utility>

namespace tf::test {
namespace {

using StatusWords = std::array<short, 10>;

StatusWords wordsOf(const ot_status& status) { return std::bit_cast<StatusWords>(status); }

}  // namespace

void RandomCaller::makeCall() {
  // Runs of calls on one set are what test its currency. Details get the more of them.
  if (dice_.oneIn(6)) {
    do set_ = dice_.roll(0, unsigned(schema().sets.size()) - 1);
    while (shape().isMaster() && dice_.oneIn(2));
  }
  const unsigned kind = dice_.roll(1, 100);
  if (kind <= 44) {
    const int chained = shape().isMaster() && !dice_.oneIn(4) ? 7 : int(dice_.roll(5, 6));
    const int mode = kind <= 20 ? dice_.pick(std::array{1, 2, 2, 3, 4, 4, 7, 8}) : chained;
    get(mode, valueOf(0));
    return;
  }
  if (kind <= 54) return findAny();
  if (kind <= 68) return changeAny(ImageCall::Put);
  if (kind <= 80) return changeAny(ImageCall::Update);
  if (kind <= 89) return erase();
  if (kind <= 92) return close(int(dice_.roll(2, 3)));
  if (kind <= 96 || !transacts_) return control(dice_.pick(std::array{5, 5, 5, 6, 9, 10, 10}));
  transact(dice_.pick(std::array{ImageCall::Begin, ImageCall::Begin, ImageCall::End, ImageCall::Undo}));
}

void RandomCaller::placeMasterEntries() {
  while (const auto unplaced = model_.unplacedKey()) {
    const std::size_t busySet = std::exchange(set_, unplaced->first);
    ASSERT_EQ(db_.get(setName().c_str(), 7, unplaced->second, "*;"), 0)
        << setName() << toHex(asBytes(unplaced->second));
    ASSERT_TRUE(model_.place(set_, unplaced->second, db_.status.record));
    get(7, unplaced->second);
    set_ = busySet;
  }
}

void RandomCaller::transact(ImageCall call) {
  const ot_status before = db_.status;
  db_.transact(std::array{DBXBEGIN, DBXEND, DBXUNDO}.at(raw(call) - raw(ImageCall::Begin)));
  check(call, 1, before, call == ImageCall::Begin ? model_.begin() : model_.end(call == ImageCall::End));
}

int RandomCaller::get(int mode, const std::string& key) {
  const ItemList list = randomList();
  const int record = int(dice_.roll(0, model_.highestRecord(set_) + 2));
  const ot_status before = db_.status;
  db_.buffer.assign(db_.buffer.size(), '?');
  db_.get(setName().c_str(), mode, mode == 4 ? std::string(reinterpret_cast<const char*>(&record), 4) : key, list.text);
  ModelAnswer answer = model_.get(set_, mode, list.places, record, key);
  check(ImageCall::Get, mode, before, answer);
  answer.data.resize(db_.buffer.size(), '?');
  EXPECT_EQ(db_.buffer, answer.data) << setName() << " record " << db_.status.record;
  return answer.condition;
}

void RandomCaller::find(std::size_t path, const std::string& key) {
  const ot_status before = db_.status;
  db_.find(setName().c_str(), (schema().item(shape(), shape().paths[path].searchField).name + ";").c_str(), key);
  check(ImageCall::Find, 1, before, model_.find(set_, path, key));
}

void RandomCaller::put(const std::string& entry) { change(ImageCall::Put, wholeList(), entry); }

void RandomCaller::erase() {
  const ot_status before = db_.status;
  db_.erase(setName().c_str());
  check(ImageCall::Delete, 1, before, model_.erase(set_));
}

void RandomCaller::close(int mode) {
  const ot_status before = db_.status;
  db_.call(DBCLOSE, setName().c_str(), mode);
  check(ImageCall::Close, mode, before, model_.close(set_, mode));
}

RandomCaller::ItemList RandomCaller::wholeList() const {
  ItemPlaces places(shape().fields.size());
  std::iota(places.begin(), places.end(), 0);
  return {places, "@;"};
}

std::string RandomCaller::valueOf(std::size_t place) {
  return valueOfItem_(schema().item(shape().fields[place]), dice_);
}

// In one of the forms that a list can have.
RandomCaller::ItemList RandomCaller::randomList() {
  if (dice_.oneIn(6)) return {std::nullopt, "*;"};
  if (dice_.oneIn(2)) return wholeList();
  ItemPlaces places = wholeList().places.value_or(ItemPlaces{});
  for (std::size_t& place : places) std::swap(place, places[dice_.roll(0, unsigned(places.size()) - 1)]);
  places.resize(dice_.oneIn(2) ? places.size() - 1 : dice_.roll(0, unsigned(places.size())));
  std::string names;
  std::string numbers = half(static_cast<int>(places.size()));
  for (const std::size_t place : places) {
    names += (names.empty() ? "" : ",") + schema().item(shape().fields[place]).name;
    numbers += half(raw(shape().fields[place]));
  }
  return {places, dice_.oneIn(2) ? numbers : names + ";"};
}

void RandomCaller::findAny() {
  if (shape().paths.empty()) return;
  const std::size_t path = dice_.roll(0, unsigned(shape().paths.size()) - 1);
  find(path, valueOf(indexOf(shape().paths[path].searchField)));
}

// As a program does, an update writes back many items as it found them.
void RandomCaller::changeAny(ImageCall call) {
  const std::optional<std::string> current = call == ImageCall::Update ? model_.currentEntry(set_) : std::nullopt;
  std::string values;
  for (std::size_t place = 0; place < shape().fields.size(); ++place)
    values += current && dice_.oneIn(2) ? model_.entries().itemIn(set_, *current, place) : valueOf(place);
  change(call, randomList(), values);
}

void RandomCaller::change(ImageCall call, const ItemList& list, const std::string& values) {
  const bool puts = call == ImageCall::Put;
  const ot_status before = db_.status;
  db_.call(puts ? DBPUT : DBUPDATE, setName().c_str(), 1, list.text.c_str(),
           model_.inBuffer(set_, list.places, values).c_str());
  ModelAnswer answer =
      puts ? model_.put(set_, list.places, values, db_.status.record) : model_.update(set_, list.places, values);
  if (answer.record.value_or(0) < 0) {
    EXPECT_TRUE(model_.place(set_, model_.entries().itemIn(set_, values, 0), db_.status.record));
    answer.record = db_.status.record;
  }
  check(call, 1, before, answer);
}

void RandomCaller::control(int mode) {
  const ot_status before = db_.status;
  db_.control(mode);
  check(ImageCall::Control, mode, before, model_.control(mode));
}

void RandomCaller::check(ImageCall call, int mode, ot_status expected, const ModelAnswer& answer) {
  conditions_.insert(answer.condition);
  expected.condition = static_cast<short>(answer.condition);
  expected.length = static_cast<short>(answer.length.value_or(expected.length));
  expected.record = answer.record.value_or(expected.record);
  if (answer.chain) {
    expected.count = answer.chain->count;
    expected.backward = answer.chain->backward;
    expected.forward = answer.chain->forward;
  }
  // A call that reports no entry describes itself instead.
  if (!answer.record) expected.backward = static_cast<int>(reinterpret_cast<std::uintptr_t>(db_.base.data()));
  StatusWords words = wordsOf(expected);
  words[2] = static_cast<short>(answer.pathCondition.value_or(words[2]));
  if (!answer.record) {
    words[4] = words[9] = 0;
    words[5] = static_cast<short>(3 << 12 | raw(call));
    words[8] = static_cast<short>(mode);
  }
  EXPECT_EQ(wordsOf(db_.status), words) << "procedure " << raw(call) << ", mode " << mode << ", " << setName() << "\n"
                                        << db_.explained();
}

}  // namespace tf::test
