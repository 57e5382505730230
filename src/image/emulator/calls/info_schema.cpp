#include <algorithm>

#include "image/emulator/calls/info_answer.h"

namespace tf {
namespace {

constexpr std::size_t kInfoNameHalfwords = 8;
constexpr std::int64_t kNoThreshold = -1;

// The schema as one open sees it: whatever its class cannot read is absent.
class SchemaView {
 public:
  SchemaView(const InfoQuestion& question, InfoAnswer& answer)
      : base_(question.base),
        model_(base_.model),
        rights_(base_.rights()),
        qualifier_(question.qualifier),
        answer_(answer) {}

  void itemNumber() { answer_.halfword(signedInAnySet(namedItem())); }

  void itemDefinition() {
    const Item& item = model_.item(namedItem());
    answer_.text(item.name, kInfoNameHalfwords)
        .text(kItemTypeNames.of(item.type), 1)
        .halfword(item.length)
        .halfword(item.count)
        .pair(0);
  }

  void allItems() {
    std::vector<int> numbers;
    for (std::size_t i = 0; i < model_.items.size(); ++i) {
      if (const int number = signedInAnySet(numberAt<ItemNumber>(i))) numbers.push_back(number);
    }
    answer_.list(numbers);
  }

  void itemsOfSet() {
    const Set& set = namedSet();
    std::vector<int> numbers;
    for (const ItemNumber item : set.fields) {
      if (reads(set, item)) numbers.push_back(rights_.updatesItem(set, model_.item(item)) ? -raw(item) : raw(item));
    }
    answer_.list(numbers);
  }

  // Every master's key can be searched as a B-tree.
  void btreeSettings() {
    answer_.flag(base_.config.btreeMode1).halfword(OpenSettings().wildcard).halfword(0);
    answer_.halfword(
        std::count_if(model_.sets.begin(), model_.sets.end(), [](const Set& set) { return set.isMaster(); }));
    answer_.flag(base_.settings.btreeMode1).halfword(base_.settings.wildcard).zerosUpTo(16);
  }

  void setNumber() { answer_.halfword(signedSet(base_.visibleSet(qualifier_))); }

  void setDefinition() { addDefinition(namedSet(), namedSize()); }

  void allSets() {
    std::vector<int> numbers;
    for (const SetNumber set : model_.setNumbers()) {
      if (rights_.seesSet(model_.set(set))) numbers.push_back(signedSet(set));
    }
    answer_.list(numbers);
  }

  void setsOfItem() {
    const ItemNumber item = namedItem();
    std::vector<int> numbers;
    for (const SetNumber set : model_.setNumbers()) {
      if (reads(model_.set(set), item)) numbers.push_back(signedSet(set));
    }
    answer_.list(numbers);
  }

  void setGrowth() {
    const Size size = namedSize();
    addDefinition(namedSet(), size);
    answer_.pair(size.highWaterMark).pair(size.capacity).pair(size.capacity).zerosUpTo(27);
  }

  // A table has no chunks.
  void chunks(std::size_t halfwords) {
    static_cast<void>(namedSet());
    answer_.zerosUpTo(halfwords);
  }

  void capacities() {
    const Size size = namedSize();
    answer_.pair(namedSet().isMaster() ? size.capacity : 0).pair(size.capacity).pair(size.capacity).pair(kNoThreshold);
    answer_.pair(0).pair(size.highWaterMark).pair(kNoThreshold).zerosUpTo(32);
  }

  void index() { answer_.flag(namedSet().isMaster()).zerosUpTo(32); }

  void paths() {
    const SetNumber named = base_.visibleSet(qualifier_);
    std::vector<PathEnds> found;
    for (const SetNumber number : model_.setNumbers()) {
      const Set& detail = model_.set(number);
      for (const Path& path : detail.paths) {
        const int search = readableItem(detail, path.searchField);
        if (search == 0 || (number != named && path.master != named)) continue;
        found.push_back({number == named ? path.master : number, search, readableItem(detail, path.sortField)});
      }
    }
    answer_.halfword(std::ssize(found));
    for (const PathEnds& path : found)
      answer_.halfword(raw(path.other)).halfword(path.searchItem).halfword(path.sortItem);
  }

  void keyOrPrimaryPath() {
    const Set& set = namedSet();
    if (set.isMaster()) {
      answer_.halfword(readableItem(set, set.keyField));
    } else if (set.primaryPath) {
      const Path& path = set.paths.at(indexOf(*set.primaryPath));
      if (const int search = readableItem(set, path.searchField)) answer_.halfword(search).halfword(raw(path.master));
    }
    answer_.zerosUpTo(2);
  }

 private:
  struct Size {
    std::int64_t entries = 0;
    std::int64_t capacity = 0;
    std::int64_t highWaterMark = 0;
  };
  struct PathEnds {
    SetNumber other;
    int searchItem;
    int sortItem;
  };

  [[nodiscard]] const Set& namedSet() const { return model_.set(base_.visibleSet(qualifier_)); }

  [[nodiscard]] ItemNumber namedItem() const {
    const std::optional<ItemNumber> item = itemNamedBy(model_, qualifier_, base_.parameterOrder);
    if (!item || signedInAnySet(*item) == 0)
      throw Refusal(ConditionWord::BadSet, "the qualifier names no item that the class can read");
    return *item;
  }

  // Programs stop adding when the entries reach the capacity. A table never fills, so a set that has reached its
  // capacity reports a larger one.
  [[nodiscard]] Size namedSize() const {
    const SetFill fill = base_.reader->fill(base_.visibleSet(qualifier_));
    const Set& set = namedSet();
    Size size{fill.entries, set.capacity, set.isMaster() ? 0 : raw(fill.highest)};
    if (base_.sql && (fill.entries >= set.capacity || raw(fill.highest) > set.capacity))
      size.capacity = std::min<std::int64_t>(INT32_MAX, std::int64_t{2} * std::max(fill.entries, raw(fill.highest)));
    return size;
  }

  void addDefinition(const Set& set, const Size& size) {
    answer_.text(set.name, kInfoNameHalfwords).text(kSetKindLetters.of(set.kind), 1);
    answer_.halfword(static_cast<std::int64_t>(model_.entryBytes(set) / kHalfword))
        .halfword(set.blockingFactor)
        .pair(0);
    answer_.pair(size.entries).pair(size.capacity);
  }

  [[nodiscard]] bool reads(const Set& set, ItemNumber item) const {
    return fieldOf(set, item) && rights_.seesSet(set) && rights_.readsItem(set, model_.item(item));
  }

  // 0 if there is none to read.
  [[nodiscard]] int readableItem(const Set& set, std::optional<FieldNumber> field) const {
    if (!field) return 0;
    const ItemNumber item = set.fields.at(indexOf(*field));
    return reads(set, item) ? raw(item) : 0;
  }

  // Negative if some set lets it be changed, and 0 if none lets it be read.
  [[nodiscard]] int signedInAnySet(ItemNumber item) const {
    int number = 0;
    for (const Set& set : model_.sets) {
      if (!reads(set, item)) continue;
      if (rights_.updatesItem(set, model_.item(item))) return -raw(item);
      number = raw(item);
    }
    return number;
  }

  [[nodiscard]] int signedSet(SetNumber set) const {
    return rights_.addsAndDeletesIn(model_.set(set)) ? -raw(set) : raw(set);
  }

  OpenBase& base_;
  const Model& model_;
  Rights rights_;
  InParameter qualifier_;
  InfoAnswer& answer_;
};

}  // namespace

void describeSchema(const InfoQuestion& question, InfoAnswer& answer) {
  SchemaView view(question, answer);
  switch (question.mode) {
    case 101: return view.itemNumber();
    case 102: return view.itemDefinition();
    case 103: return view.allItems();
    case 104: return view.itemsOfSet();
    case 113: return view.btreeSettings();
    case 201: return view.setNumber();
    case 202: return view.setDefinition();
    case 203: return view.allSets();
    case 204: return view.setsOfItem();
    case 205: return view.setGrowth();
    case 206: return view.chunks(1);
    case 207: return view.chunks(2);
    case 208: return view.capacities();
    case 209: return view.index();
    case 301: return view.paths();
    case 302: return view.keyOrPrimaryPath();
    default: return;
  }
}

}  // namespace tf
