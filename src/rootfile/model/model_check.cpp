#include "rootfile/model/model_check.h"

#include <algorithm>
#include <set>

#include "core/base/database_name.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "rootfile/model/block_layout.h"

namespace tf {
namespace {

template <Enumeration E>
bool isWithin(E number, std::size_t count) {
  return raw(number) >= 1 && raw(number) <= count;
}

class ModelCheck {
 public:
  ModelCheck(const Model& model, std::string_view origin) : model_(model), origin_(origin) {}

  void run() {
    subject_ = "the database";
    require(isMpeNamePart(model_.name), "has a name that is not 1 to 8 letters and digits");
    requireCount(model_.items.size(), 1, kMaxItems, "items");
    requireCount(model_.sets.size(), 1, kMaxSets, "sets");
    for (const auto& [user, password] : model_.passwords) {
      require(isWithin(user, kUserClasses - 1), "has a password for class {}, outside 1 to 63", user);
    }
    for (std::size_t i = 0; i < model_.items.size(); ++i) checkItem(i);
    for (const SetNumber number : model_.setNumbers()) checkFields(number);
    for (const SetNumber number : model_.setNumbers()) checkPaths(number);
  }

 private:
  template <class... Args>
  void require(bool holds, fmt::format_string<Args...> complaint, Args&&... args) const {
    if (!holds) throw inputError("{}: {} {}", origin_, subject_, fmt::format(complaint, std::forward<Args>(args)...));
  }

  void requireCount(std::size_t count, std::size_t least, std::size_t most, std::string_view what) const {
    require(count >= least && count <= most, "has {} {}, outside {} to {}", count, what, least, most);
  }

  void checkName(std::string_view kind, std::size_t number, const std::string& name) {
    subject_ = fmt::format("{} {}", kind, number);
    const bool graphic = std::all_of(name.begin(), name.end(), [](char c) { return c > ' ' && c < '\x7F'; });
    require(graphic && !name.empty() && name.size() <= kMaxNameLength, "has no valid name (hex {})",
            toHex(asBytes(name)));
    require(names_.emplace(kind, upperCase(name)).second, "repeats the name {}", name);
    subject_ += fmt::format(" ({})", name);
  }

  void checkItem(std::size_t index) {
    const Item& item = model_.items[index];
    checkName("item", index + 1, item.name);
    const std::size_t nibbles = item.count * item.subItemNibbles();
    require(nibbles > 0 && nibbles % 4 == 0, "is {}, which does not fill whole halfwords", item.typeText());
  }

  void checkFields(SetNumber number) {
    const Set& set = model_.set(number);
    checkName("set", raw(number), set.name);
    requireCount(set.fields.size(), 1, model_.items.size(), "fields");
    for (const ItemNumber item : set.fields) {
      require(isWithin(item, model_.items.size()), "uses item {}, but there are {}", item, model_.items.size());
      require(std::count(set.fields.begin(), set.fields.end(), item) == 1, "uses item {} twice", item);
    }
    require(set.capacity >= 1 && set.capacity <= kMaxCapacity, "has a capacity of {}, outside 1 to {}", set.capacity,
            kMaxCapacity);
    require(set.blockingFactor > 0, "has a blocking factor of 0");
    requireCount(set.paths.size(), 0, set.isMaster() ? 0 : kMaxDetailPaths, "paths");
    requireCount(set.chainHeads, 0, set.isMaster() ? kMaxMasterPaths : 0, "paths");
    requireCount(BlockLayout(model_, set).blockBytes() / kHalfword, 1, kMaxBlockHalfwords, "halfwords in a block");
    if (set.isMaster()) requireField(set, set.keyField, "key");
    require(set.kind != SetKind::Automatic || set.fields.size() == 1, "is automatic, but has {} fields",
            set.fields.size());
  }

  void requireField(const Set& set, FieldNumber field, std::string_view role) const {
    require(isWithin(field, set.fields.size()), "has field {} as its {}, but {}", field, role,
            counted(set.fields.size(), "field"));
  }

  void checkPaths(SetNumber number) {
    const Set& set = model_.set(number);
    subject_ = fmt::format("set {} ({})", number, set.name);
    require(set.primaryPath ? isWithin(*set.primaryPath, set.paths.size()) : set.paths.empty(),
            "has a primary path that is none of its {}", counted(set.paths.size(), "path"));
    std::set<FieldNumber> searchFields;
    for (const Path& path : set.paths) {
      requireField(set, path.searchField, "search item");
      require(searchFields.insert(path.searchField).second, "has two paths on field {}", path.searchField);
      if (path.sortField) requireField(set, *path.sortField, "sort item");
      require(isWithin(path.master, model_.sets.size()) && model_.set(path.master).isMaster(),
              "has a path to set {}, which is not a master", path.master);
      const Set& master = model_.set(path.master);
      const Item& search = model_.item(set, path.searchField);
      require(search.bytes() == model_.item(master, master.keyField).bytes(),
              "has the search item {}, which is not as long as the key of {}", search.name, master.name);
      require(isWithin(path.head, master.chainHeads) && heads_.emplace(path.master, path.head).second,
              "uses chain head {} of {}, which is missing or taken", path.head, master.name);
    }
  }

  const Model& model_;
  std::string_view origin_;
  std::string subject_;
  std::set<std::pair<std::string_view, std::string>> names_;
  std::set<std::pair<SetNumber, PathNumber>> heads_;
};

}  // namespace

void checkModel(const Model& model, std::string_view origin) { ModelCheck(model, origin).run(); }

}  // namespace tf
