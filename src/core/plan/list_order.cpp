#include "core/plan/list_order.h"

#include <algorithm>

namespace tf {
namespace {

// A sorted record has these numbers, and then the value.
enum class MemberPart : std::uint8_t { List, Place, Row, Tag };
constexpr std::size_t kPartBytes = 8;
constexpr std::size_t kValueOffset = 4 * kPartBytes;
// With this bit turned over, signed places sort as bytes.
constexpr std::uint64_t kPlaceSign = std::uint64_t{1} << 63;

ListMember memberIn(Bytes record) {
  const auto part = [&](MemberPart which) {
    return loadBigEndian(record.subspan(raw(which) * kPartBytes, kPartBytes));
  };
  return {part(MemberPart::List), static_cast<ListTag>(part(MemberPart::Tag)),
          static_cast<std::int64_t>(part(MemberPart::Place) ^ kPlaceSign),
          static_cast<SequenceNumber>(part(MemberPart::Row)), record.subspan(kValueOffset)};
}

}  // namespace

ListOrder::ListOrder(std::size_t valueBytes) : record_(kValueOffset + valueBytes), sorter_(record_.size()) {}

void ListOrder::add(const ListMember& member) {
  const auto put = [&](MemberPart which, std::uint64_t number) {
    storeBigEndian(MutableBytes(record_).subspan(raw(which) * kPartBytes, kPartBytes), number);
  };
  put(MemberPart::List, member.list);
  put(MemberPart::Place, static_cast<std::uint64_t>(member.place) ^ kPlaceSign);
  put(MemberPart::Row, static_cast<std::uint64_t>(raw(member.row)));
  put(MemberPart::Tag, raw(member.tag));
  copyBytes(member.value, MutableBytes(record_).subspan(kValueOffset));
  sorter_.add(record_);
}

void ListOrder::forEachDescent(const Descent& visit) {
  ByteBuffer previous;
  sorter_.drain([&](Bytes record) {
    if (!previous.empty()) {
      const ListMember before = memberIn(previous);
      const ListMember member = memberIn(record);
      if (member.list == before.list && asText(member.value) < asText(before.value)) visit(before, member);
    }
    previous.assign(record.begin(), record.end());
  });
}

void Disorder::noteIn(Link& link) const {
  link.hasInheritedDisorder = !lists_.empty();
  link.disorderedLists.clear();
  if (isWidespread()) return;
  for (const ListTag list : lists_) link.disorderedLists.push_back(raw(list));
}

bool mayHaveInheritedDisorder(const Link& link, ListTag list) {
  return link.hasInheritedDisorder &&
         (link.disorderedLists.empty() || std::ranges::count(link.disorderedLists, raw(list)) > 0);
}

}  // namespace tf
