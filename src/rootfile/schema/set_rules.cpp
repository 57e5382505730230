// Turns the sets as written into the model's, under DBSCHEMA's rules for entries, paths and blocks.
#include <algorithm>

#include "core/base/text.h"
#include "rootfile/model/model_check.h"
#include "rootfile/schema/resolve.h"

namespace tf::schema {
namespace {

constexpr FindingKind kSortType{"schema-sort-type", Severity::Warning};
constexpr std::size_t kMaxFields = 255;

// Finds a definition's index by its name.
class NameIndex {
 public:
  NameIndex(std::string_view kind, Diagnostics& diagnostics) : kind_(kind), diagnostics_(diagnostics) {}

  void define(const std::string& name, Position where) {
    const auto [first, isNew] = definitions_.try_emplace(name, Placed<std::size_t>{names_.size(), where});
    names_.push_back(name);
    if (isNew) return;
    diagnostics_.error(where,
                       fmt::format("the {} {} is already defined on line {}", kind_, name, first->second.where.line));
  }

  [[nodiscard]] std::optional<std::size_t> find(const Word& name) const {
    if (const auto found = definitions_.find(name.value); found != definitions_.end()) return found->second.value;
    if (diagnostics_.isFull()) return std::nullopt;
    const std::string hint = names_.empty() ? "" : fmt::format("; the nearest is {}", nearestWord(name.value, names_));
    diagnostics_.error(name.where, fmt::format("there is no {} {}{}", kind_, name.value, hint));
    return std::nullopt;
  }

 private:
  std::string_view kind_;
  Diagnostics& diagnostics_;
  std::map<std::string, Placed<std::size_t>> definitions_;
  std::vector<std::string> names_;
};

class SetResolver {
 public:
  SetResolver(const SchemaSyntax& schema, Model& model, Diagnostics& diagnostics)
      : schema_(schema),
        model_(model),
        diagnostics_(diagnostics),
        items_("item", diagnostics),
        sets_("set", diagnostics) {}

  void run(const Statements& statements) {
    for (const ItemSyntax& syntax : schema_.items) items_.define(syntax.item.name, syntax.where);
    for (const SetSyntax& syntax : schema_.sets) {
      sets_.define(syntax.name.value, syntax.name.where);
      Set& set = model_.sets.emplace_back(Set{.name = syntax.name.value, .kind = syntax.kind, .access = syntax.access});
      isSound_.push_back(syntax.isWhole && resolveFields(syntax, set) && (!set.isMaster() || resolveKey(syntax, set)));
    }
    for (std::size_t i = 0; i < isSound_.size(); ++i) {
      if (isSound_[i] && !model_.sets[i].isMaster()) resolvePaths(i);
    }
    for (std::size_t i = 0; i < isSound_.size(); ++i) {
      if (!isSound_[i]) continue;
      const SetSyntax& syntax = schema_.sets[i];
      if (model_.sets[i].isMaster()) checkPathCount(i);
      resolveBlocks(syntax, statements.controlsAt(syntax.capacity.maximum.where.line), model_, model_.sets[i],
                    diagnostics_);
    }
  }

 private:
  template <class... Args>
  bool fail(Position where, fmt::format_string<Args...> cause, Args&&... args) {
    diagnostics_.error(where, fmt::format(cause, std::forward<Args>(args)...));
    return false;
  }

  template <class... Args>
  void breaksRule(Position where, fmt::format_string<Args...> cause, Args&&... args) {
    diagnostics_.brokenRule(where, fmt::format(cause, std::forward<Args>(args)...));
  }

  bool resolveFields(const SetSyntax& syntax, Set& set) {
    bool sound = true;
    for (const FieldSyntax& field : syntax.fields) {
      const std::optional<std::size_t> index = items_.find(field.item);
      if (!index || !schema_.items[*index].isWhole) sound = false;
      if (!index) continue;
      const auto item = numberAt<ItemNumber>(*index);
      if (std::find(set.fields.begin(), set.fields.end(), item) != set.fields.end()) {
        sound = fail(field.item.where, "{} is already in the entry of {}", field.item.value, set.name);
      }
      set.fields.push_back(item);
    }
    if (syntax.fields.size() > kMaxFields) {
      breaksRule(syntax.fields[kMaxFields].item.where, "{} has {} fields, and the limit is {}", set.name,
                 syntax.fields.size(), kMaxFields);
    }
    return sound;
  }

  bool resolveKey(const SetSyntax& syntax, Set& set) {
    for (std::size_t i = 0; i < syntax.fields.size(); ++i) {
      const FieldSyntax& field = syntax.fields[i];
      if (field.master) return fail(field.master->where, "{} is a master, so expected a path count here", set.name);
      if (!field.pathCount) continue;
      if (set.keyField != FieldNumber{}) {
        return fail(field.item.where, "{} already has the key {}; only one field takes a path count", set.name,
                    model_.item(set, set.keyField).name);
      }
      set.keyField = numberAt<FieldNumber>(i);
      set.chainHeads = static_cast<std::uint8_t>(field.pathCount->value);
      if (model_.item(set, set.keyField).count > 1)
        breaksRule(field.item.where, "the key {} may not be compound", field.item.value);
      if (set.kind == SetKind::Automatic && set.chainHeads == 0) {
        breaksRule(field.pathCount->where, "{} is automatic, so its path count may not be 0", set.name);
      }
    }
    if (set.keyField == FieldNumber{}) {
      return fail(syntax.name.where, "the master {} has no key; give one field a path count, such as (1)", set.name);
    }
    if (set.kind == SetKind::Automatic && set.fields.size() > 1) {
      return fail(syntax.fields[1].item.where, "{} is automatic, so it may hold only its key", set.name);
    }
    return true;
  }

  void resolvePaths(std::size_t index) {
    Set& set = model_.sets[index];
    const std::vector<FieldSyntax>& fields = schema_.sets[index].fields;
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const FieldSyntax& field = fields[i];
      if (field.pathCount) fail(field.pathCount->where, "{} is a detail, so expected a master's name here", set.name);
      if (!field.master) continue;
      if (set.paths.size() == kMaxDetailPaths)
        fail(field.item.where, "{} has more than {} paths", set.name, kMaxDetailPaths);
      Path& path = set.paths.emplace_back(Path{numberAt<FieldNumber>(i)});
      linkToMaster(index, *field.master, path);
      if (field.sortItem) resolveSortItem(set, *field.sortItem, path);
      if (!field.isPrimary) continue;
      if (set.primaryPath) fail(field.master->where, "{} already has a primary path; mark only one with !", set.name);
      set.primaryPath = numberAt<PathNumber>(set.paths.size() - 1);
    }
    if (!set.primaryPath) set.primaryPath = defaultPrimaryPath(set);
  }

  void linkToMaster(std::size_t detail, const Word& name, Path& path) {
    const std::optional<std::size_t> index = sets_.find(name);
    if (!index || !schema_.sets[*index].isWhole) return;
    const Set& master = model_.sets[*index];
    if (!master.isMaster()) {
      fail(name.where, "{} is a detail, and a path must lead to a master", master.name);
      return;
    }
    if (*index > detail) breaksRule(name.where, "the master {} must be defined before its details", master.name);
    path.master = numberAt<SetNumber>(*index);
    path.head = static_cast<PathNumber>(++headsUsed_[path.master]);
    if (!isSound_[*index]) return;
    const Item& search = model_.item(model_.sets[detail], path.searchField);
    const Item& key = model_.item(master, master.keyField);
    const Position where = schema_.sets[detail].fields[indexOf(path.searchField)].item.where;
    if (search.count > 1) {
      breaksRule(where, "the search item {} may not be compound", search.name);
    } else if (search.type != key.type || search.length != key.length) {
      breaksRule(where, "the search item {} is {}, but the key {} of {} is {}", search.name, search.typeText(),
                 key.name, master.name, key.typeText());
    }
  }

  void resolveSortItem(const Set& set, const Word& name, Path& path) {
    const auto field = std::find_if(set.fields.begin(), set.fields.end(),
                                    [&](ItemNumber item) { return model_.item(item).name == name.value; });
    if (field == set.fields.end()) {
      fail(name.where, "the sort item {} is not in the entry of {}", name.value, set.name);
      return;
    }
    path.sortField = numberAt<FieldNumber>(field - set.fields.begin());
    const Item& item = model_.item(*field);
    if (path.sortField == path.searchField) {
      breaksRule(name.where, "{} is this path's search item, so it cannot be its sort item", item.name);
    } else if (item.type != ItemType::U && item.type != ItemType::K && item.type != ItemType::X) {
      const bool isInteger = item.type == ItemType::I || item.type == ItemType::J;
      diagnostics_.remark(
          kSortType, name.where,
          fmt::format("the sort item {} is {}, though HP's manual allows only U, K and X; TurboFerry sorts it {}",
                      item.name, item.typeText(),
                      isInteger ? "by its bytes, so negative values come last" : "by value"));
    }
  }

  // The paths are counted as written, so that a mistake elsewhere in a detail is not blamed on the master too.
  void checkPathCount(std::size_t index) {
    const Set& master = model_.sets[index];
    std::size_t paths = 0;
    bool areAllKnown = true;
    for (std::size_t i = 0; i < isSound_.size(); ++i) {
      const auto& resolved = model_.sets[i].paths;
      areAllKnown =
          areAllKnown && schema_.sets[i].isWhole &&
          std::none_of(resolved.begin(), resolved.end(), [](const Path& path) { return path.master == SetNumber{}; });
      for (const FieldSyntax& field : schema_.sets[i].fields)
        paths += field.master && field.master->value == master.name ? 1 : 0;
    }
    if (paths == master.chainHeads || (paths < master.chainHeads && !areAllKnown)) return;
    breaksRule(schema_.sets[index].fields[indexOf(master.keyField)].item.where,
               "{} has a path count of {}, but the details have {} to it", master.name, master.chainHeads,
               counted(paths, "path"));
  }

  const SchemaSyntax& schema_;
  Model& model_;
  Diagnostics& diagnostics_;
  NameIndex items_;
  NameIndex sets_;
  // For each set, whether its fields and key are known.
  std::vector<bool> isSound_;
  std::map<SetNumber, unsigned> headsUsed_;
};

}  // namespace

std::optional<PathNumber> defaultPrimaryPath(const Set& detail) {
  if (detail.paths.empty()) return std::nullopt;
  const auto unsorted =
      std::find_if(detail.paths.begin(), detail.paths.end(), [](const Path& path) { return !path.sortField; });
  return numberAt<PathNumber>(unsorted == detail.paths.end() ? 0 : unsorted - detail.paths.begin());
}

void resolveSets(const SchemaSyntax& schema, const Statements& statements, Model& model, Diagnostics& diagnostics) {
  SetResolver(schema, model, diagnostics).run(statements);
}

}  // namespace tf::schema
