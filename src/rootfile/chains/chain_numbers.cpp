#include "rootfile/chains/chain_numbers.h"

#include <numeric>
#include <unordered_map>
#include <utility>

#include "core/base/findings.h"
#include "core/base/text.h"
#include "rootfile/chains/chain_links.h"
#include "rootfile/chains/stranded_entries.h"
#include "rootfile/sets/path_view.h"
#include "rootfile/sets/repeated_keys.h"

namespace tf {
namespace {

constexpr FindingKind kLoop{"chain-loop", Severity::Fault};
constexpr FindingKind kLeavesSet{"chain-leaves-set", Severity::Fault};
constexpr FindingKind kFreeRecord{"chain-to-free-record", Severity::Fault};
constexpr FindingKind kCrossed{"chain-crossed", Severity::Fault};
constexpr FindingKind kWrongKey{"chain-wrong-key", Severity::Fault};
constexpr FindingKind kBackward{"chain-backward-pointer", Severity::Fault};
constexpr FindingKind kHeadCount{"chain-head-count", Severity::Fault};
constexpr FindingKind kHeadLast{"chain-head-last", Severity::Fault};

std::string describeTarget(RecordNumber record) {
  if (record == RecordNumber::None) return "nothing";
  return record == kOutsideSet ? "a place outside the set" : fmt::format("record {}", record);
}

class ChainWalker {
 public:
  ChainWalker(const PathView& path, PointerForm form, ChainLinks& links, Findings& findings)
      : path_(path), pointers_(path.detail().pointers(form)), links_(links), findings_(findings) {}

  [[nodiscard]] bool startsAtPlacedEntry(Bytes head) const {
    const RecordNumber first = pointers_.decode(path_.first(head));
    return first != kOutsideSet && links_.isPlaced(first);
  }

  [[nodiscard]] bool foundDamage() const { return foundDamage_; }

  // Numbers the chain from `placed` + 1 on, and returns its last place.
  std::uint32_t walk(RecordNumber headRecord, Bytes head, std::uint32_t placed) {
    headRecord_ = headRecord;
    key_ = path_.key(head);
    previous_ = RecordNumber::None;
    const std::uint64_t keyHash = hashBytes(key_);
    std::uint64_t length = 0;
    for (RecordNumber current = pointers_.decode(path_.first(head)); current != RecordNumber::None; ++length) {
      std::optional<RecordNumber> next;
      if (current != kOutsideSet && links_.follows(current, keyHash, previous_)) {
        next = links_.place(current, ++placed);
      } else {
        next = stepOverDamage(current, placed);
      }
      if (!next) return placed;
      previous_ = std::exchange(current, *next);
    }
    checkHead(head, length);
    return placed;
  }

 private:
  // Returns the record to go on with, if the chain can still be trusted.
  std::optional<RecordNumber> stepOverDamage(RecordNumber current, std::uint32_t& placed) {
    if (current == kOutsideSet) return brokenLink(kLeavesSet, "outside the set");
    const Bytes media = path_.detail().readRecord(current, buffer_);
    if (media.empty()) return brokenLink(kFreeRecord, fmt::format("to record {}, which is free", current));
    const RecordNumber backward = pointers_.decode(path_.backward(media));
    if (!sameBytes(path_.searchValue(media), key_)) return stepOverOtherKey(current, media, backward);
    if (links_.isPlaced(current)) {
      return brokenLink(kLoop, fmt::format("to record {}, which it has already passed, so it loops", current));
    }
    report(kBackward, current,
           fmt::format("its backward pointer leads to {}, but it follows {}", describeTarget(backward),
                       describeTarget(previous_)));
    return links_.place(current, ++placed);
  }

  // An entry that is properly linked in has only a wrong key, so those behind it keep their order.
  std::optional<RecordNumber> stepOverOtherKey(RecordNumber current, Bytes media, RecordNumber backward) {
    const std::string otherKey = path_.describeKey(path_.searchValue(media));
    passed_.resize(path_.detail().slots() + 1);
    if (backward != previous_ || passed_[raw(current)]) {
      return brokenLink(kCrossed, fmt::format("to record {}, which belongs to the key {}", current, otherKey));
    }
    passed_[raw(current)] = true;
    report(kWrongKey, current, fmt::format("its key is {}, but it is on the chain of {}", otherKey, chainKey()));
    return pointers_.decode(path_.forward(media));
  }

  void checkHead(Bytes head, std::uint64_t length) {
    const RecordNumber last = pointers_.decode(path_.last(head));
    if (last != previous_) {
      report(kHeadLast, previous_,
             fmt::format("the chain of {} ends {}, but {} gives {} as the last", chainKey(),
                         length == 0 ? "before it begins" : "here", headName(), describeTarget(last)));
    } else if (path_.count(head) != length) {
      report(kHeadCount, previous_,
             fmt::format("the chain of {} has {}, but {} counts {}", chainKey(), counted(length, "entry", "entries"),
                         headName(), path_.count(head)));
    }
  }

  std::nullopt_t brokenLink(const FindingKind& kind, const std::string& where) {
    const std::string from = previous_ == RecordNumber::None ? headName() : "here";
    report(kind, previous_, fmt::format("the chain of {} leads from {} {}", chainKey(), from, where));
    return std::nullopt;
  }

  void report(const FindingKind& kind, RecordNumber record, std::string message) {
    Location location{path_.detail().set().name, std::nullopt, raw(path_.number())};
    if (record != RecordNumber::None) location.record = raw(record);
    foundDamage_ = true;
    findings_.add({kind, std::move(location), std::move(message)});
  }

  [[nodiscard]] std::string chainKey() const { return path_.describeKey(key_); }
  [[nodiscard]] std::string headName() const {
    return fmt::format("its head in {} record {}", path_.master().set().name, headRecord_);
  }

  const PathView& path_;
  PointerCoder pointers_;
  ChainLinks& links_;
  Findings& findings_;
  ByteBuffer buffer_;
  // Entries stepped over once are not stepped over again, which bounds the walk.
  std::vector<bool> passed_;
  RecordNumber headRecord_ = RecordNumber::None;
  RecordNumber previous_ = RecordNumber::None;
  Bytes key_;
  bool foundDamage_ = false;
};

// Follows one path's chains forwards from their heads, places each entry reached, and reports what is broken.
// The chain of a repeated master key is numbered on from that of the key's first record.
// Returns false if it reported anything.
bool walkChains(const PathView& path, PointerForm form, const RepeatedKeys& repeats, ChainLinks& links,
                Findings& findings) {
  std::unordered_map<RecordNumber, std::uint32_t> placedByOriginal;
  for (const RepeatedKey& repeat : repeats) placedByOriginal[repeat.original] = 0;
  ChainWalker walker(path, form, links, findings);
  const PointerCoder pointers = path.detail().pointers(form);
  SetScanner scout(path.master());
  std::vector<RecordNumber> ahead;
  std::size_t walked = 0;
  for (SetScanner heads(path.master()); heads.next();) {
    if (walked++ % ChainLinks::kChainsAhead == 0) {
      while (ahead.size() < ChainLinks::kChainsAhead && scout.next())
        ahead.push_back(pointers.decode(path.first(scout.media())));
      links.warmChains(ahead);
    }
    const RepeatedKey* repeat = findRepeat(repeats, heads.record());
    if (repeat != nullptr && walker.startsAtPlacedEntry(heads.media())) continue;
    const auto shared = placedByOriginal.find(repeat != nullptr ? repeat->original : heads.record());
    if (shared == placedByOriginal.end()) {
      walker.walk(heads.record(), heads.media(), 0);
    } else {
      shared->second = walker.walk(heads.record(), heads.media(), shared->second);
    }
  }
  return !walker.foundDamage();
}

}  // namespace

ChainNumbers::ChainNumbers(const Source& source, SetNumber set, Findings& findings, Jobs jobs) {
  const DataSet& detail = source.dataSet(set);
  std::vector<PathView> paths;
  for (const Path& path : detail.set().paths) {
    paths.emplace_back(source.model(), detail, numberAt<PathNumber>(paths.size()), source.dataSet(path.master));
    links_.emplace_back(detail.slots());
  }
  if (paths.empty()) return;

  const PointerForm form = source.pointerForm();
  const PointerCoder pointers = detail.pointers(form);
  const Jobs threads = threadsForSlices(detail, jobs);
  entriesBySlice_.resize(detail.slices());
  runInParallel(threads, detail.slices(), [&](std::size_t slice, std::size_t /*worker*/) {
    std::uint32_t count = 0;
    for (SetScanner entries(detail, {slice, slice + 1}); entries.next(); ++count) {
      const Bytes media = entries.media();
      for (std::size_t i = 0; i < paths.size(); ++i) {
        links_[i].record(entries.record(), hashBytes(paths[i].searchValue(media)),
                         pointers.decode(paths[i].backward(media)), pointers.decode(paths[i].forward(media)));
      }
    }
    entriesBySlice_[slice] = count;
  });
  outcomes_.resize(paths.size());
  // There are few paths, and each takes about as long. With more threads than processors, none is left to run alone at
  // the end.
  runInParallel(
      raw(threads) > 1 ? Jobs{2 * raw(threads)} : threads, paths.size(), [&](std::size_t i, std::size_t /*worker*/) {
        const RepeatedKeys& repeats = source.repeatedKeys(paths[i].master().number());
        links_[i].setRecorded(std::accumulate(entriesBySlice_.begin(), entriesBySlice_.end(), std::uint64_t{0}));
        outcomes_[i].sound =
            walkChains(paths[i], form, repeats, links_[i], findings) && links_[i].unplaced() == 0 && repeats.empty();
        outcomes_[i].orphans = placeStrandedEntries(paths[i], links_[i], findings);
      });
}

}  // namespace tf
