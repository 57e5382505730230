// Finds where a sorted link's lists are out of order, and remembers in the plan which of them arrived so.
#pragma once

#include <set>

#include "core/base/record_sorter.h"
#include "core/plan/plan.h"

namespace tf {

// A short hash of the stored bytes of a list's key. Every role may read the plan, so it is too short to tell the key.
enum class ListTag : std::uint16_t {};
inline ListTag tagOfList(Bytes key) { return static_cast<ListTag>(hashBytes(key) & UINT16_MAX); }

struct ListMember {
  // The same for all the rows of one list.
  std::uint64_t list = 0;
  ListTag tag{};
  std::int64_t place = 0;
  SequenceNumber row{};
  // The sort field's stored bytes.
  Bytes value;
};

// It takes the rows in any order, in bounded memory.
class ListOrder {
 public:
  using Descent = std::function<void(const ListMember& before, const ListMember& member)>;

  explicit ListOrder(std::size_t valueBytes);

  void add(const ListMember& member);
  // Visits each row whose value is lower than that of the row before it. Call it once.
  void forEachDescent(const Descent& visit);

 private:
  ByteBuffer record_;
  RecordSorter sorter_;
};

// The lists of one link that are out of order.
class Disorder {
 public:
  void add(ListTag list) { lists_.insert(list); }
  // With so many lists, the plan names none, and further ones make no difference.
  [[nodiscard]] bool isWidespread() const { return lists_.size() > kMostNamed; }
  // As what the link has inherited, in place of what it said before.
  void noteIn(Link& link) const;

 private:
  static constexpr std::size_t kMostNamed = 200;

  std::set<ListTag> lists_;
};

bool mayHaveInheritedDisorder(const Link& link, ListTag list);

}  // namespace tf
