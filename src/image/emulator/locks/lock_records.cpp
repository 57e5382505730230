#include "image/emulator/locks/lock_records.h"

#include <unistd.h>

#include <algorithm>
#include <random>

#include "core/base/error.h"

namespace tf {
namespace {

// A note's first byte. Its upper half is the format's version.
enum class NoteKind : std::uint8_t { Open = 0x10, Held = 0x11, Wish = 0x12, Turns = 0x13 };

void appendToNote(ByteBuffer& note, std::size_t bytes, std::uint64_t value) {
  note.resize(note.size() + bytes);
  storeBigEndian(MutableBytes(note).last(bytes), value);
}

// Room on a server is scarce, so padding is left out: a value's last byte stands for all that follow.
void appendClaim(ByteBuffer& note, const Claim& claim) {
  const LockRequest& request = claim.request;
  appendToNote(note, sizeof(ThreadKey), raw(ownThreadKey()));
  appendToNote(note, 2, raw(request.set.value_or(SetNumber{})));
  if (!request.field) return;
  appendToNote(note, 2, raw(*request.field));
  appendToNote(note, 1, raw(claim.type) << 4 | raw(request.relation));
  appendToNote(note, 2, request.value.size());
  Bytes value = request.value;
  while (value.size() > 1 && value.back() == value[value.size() - 2]) value = value.first(value.size() - 1);
  note.insert(note.end(), value.begin(), value.end());
}

Error foreignNote() { return outputError("another version of libot has the database open; close its programs first"); }

class NoteReader {
 public:
  explicit NoteReader(Bytes note) : rest_(note) {}

  template <class T>
  T take() {
    if (rest_.size() < sizeof(T)) throw foreignNote();
    const std::uint64_t value = loadBigEndian(rest_.first(sizeof(T)));
    rest_ = rest_.subspan(sizeof(T));
    return static_cast<T>(value);
  }

  Claim takeClaim(ThreadKey& thread) {
    thread = take<ThreadKey>();
    Claim claim;
    if (const auto set = take<SetNumber>(); set != SetNumber{}) claim.request.set = set;
    if (rest_.empty()) return claim;
    claim.request.field = take<FieldNumber>();
    const auto typeAndRelation = take<std::uint8_t>();
    claim.type = static_cast<ItemType>(typeAndRelation >> 4);
    claim.request.relation = static_cast<LockRequest::Relation>(typeAndRelation & 0x0F);
    const auto size = take<std::uint16_t>();
    claim.request.value = copyOf(rest_);
    claim.request.value.resize(size, rest_.empty() ? 0 : rest_.back());
    return claim;
  }

  WriteTurns takeTurns(ThreadKey& thread) {
    thread = take<ThreadKey>();
    WriteTurns turns;
    if (take<std::uint8_t>() != 0) turns.wanted = take<TurnKey>();
    while (!rest_.empty()) turns.held.push_back(take<TurnKey>());
    return turns;
  }

 private:
  Bytes rest_;
};

Opener openerOf(const Posting& posting) {
  Opener opener{posting.seat};
  for (const ByteBuffer& note : posting.notes) {
    NoteReader reader(note);
    switch (reader.take<NoteKind>()) {
      case NoteKind::Open:
        opener.mode = reader.take<OpenMode>();
        opener.base = reader.take<BaseKey>();
        opener.process = reader.take<ProcessKey>();
        break;
      case NoteKind::Held: opener.held.push_back(reader.takeClaim(opener.thread)); break;
      case NoteKind::Wish: {
        const auto ticket = reader.take<Ticket>();
        opener.wish = Wish{reader.takeClaim(opener.thread), ticket};
        break;
      }
      case NoteKind::Turns: opener.turns = reader.takeTurns(opener.thread); break;
      default: throw foreignNote();
    }
  }
  return opener;
}

}  // namespace

ProcessKey ownProcessKey() {
  static pid_t owner = 0;
  static ProcessKey key{};
  if (owner != ::getpid()) {
    std::random_device random;
    key = ProcessKey{std::uint64_t{random()} << 32 | random()};
    owner = ::getpid();
  }
  return key;
}

ThreadKey ownThreadKey() { return static_cast<ThreadKey>(::gettid()); }

ByteBuffer openNote(BaseKey base, OpenMode mode) {
  ByteBuffer note{raw(NoteKind::Open), raw(mode)};
  appendToNote(note, sizeof base, raw(base));
  appendToNote(note, sizeof(ProcessKey), raw(ownProcessKey()));
  return note;
}

ByteBuffer heldNote(const Claim& claim) {
  ByteBuffer note{raw(NoteKind::Held)};
  appendClaim(note, claim);
  return note;
}

ByteBuffer wishNote(const Wish& wish) {
  ByteBuffer note{raw(NoteKind::Wish)};
  appendToNote(note, sizeof wish.ticket, raw(wish.ticket));
  appendClaim(note, wish.claim);
  return note;
}

ByteBuffer turnsNote(const WriteTurns& turns) {
  ByteBuffer note{raw(NoteKind::Turns)};
  appendToNote(note, sizeof(ThreadKey), raw(ownThreadKey()));
  appendToNote(note, 1, turns.wanted ? 1 : 0);
  if (turns.wanted) appendToNote(note, sizeof(TurnKey), raw(*turns.wanted));
  for (const TurnKey turn : turns.held) appendToNote(note, sizeof turn, raw(turn));
  return note;
}

std::vector<Opener> readOpeners(Board& board, BaseKey base) {
  const BoardContents contents = board.read();
  std::vector<Opener> openers;
  for (const Posting& posting : contents.postings) {
    if (Opener opener = openerOf(posting); opener.mode) openers.push_back(std::move(opener));
  }
  // Nothing says any more what a dead guest had locked, so it keeps the whole base.
  for (const Seat guest : contents.guests) {
    if (std::ranges::count(openers, guest, &Opener::seat) == 0)
      openers.push_back({.seat = guest, .base = base, .held = {Claim{}}});
  }
  return openers;
}

}  // namespace tf
