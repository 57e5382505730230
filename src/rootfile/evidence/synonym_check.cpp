#include "rootfile/evidence/synonym_check.h"

#include <numeric>
#include <utility>

#include "core/base/text.h"
#include "rootfile/evidence/corroboration.h"
#include "rootfile/writing/master_writer.h"

namespace tf {
namespace {

constexpr std::string_view kSynonymLinkCode = "synonym-link";
constexpr std::string_view kLostSecondaryCode = "synonym-stranded";
constexpr std::string_view kAddressCode = "master-address";
constexpr FindingKind kWrongCount{"synonym-count", Severity::Fault};

// The chains are walked twice: first silently, to learn whether our reading of the format holds, and then to report.
class SynonymWalk {
 public:
  SynonymWalk(const Model& model, const DataSet& master, PointerForm form, std::uint32_t hashingCapacity)
      : master_(master),
        hashingCapacity_(hashingCapacity),
        keyItem_(model.item(master.set(), master.set().keyField)),
        key_(model.extent(master.set(), master.set().keyField)),
        pointers_(master.pointers(form)) {
    key_.offset += master.layout().entryOffset;
  }

  SynonymEvidence gather() {
    reached_.assign(master_.slots() + 1, false);
    std::uint64_t secondaries = 0;
    for (SetScanner entries(master_); entries.next(); ++found_.entries) {
      const std::uint16_t count = countOf(entries.media());
      found_.claimed += count;
      if (count == 0) ++secondaries;
      if (count != 0) walk(entries.record(), entries.media());
    }
    for (SetScanner entries(master_); secondaries > secondariesReached_ && entries.next();) {
      if (countOf(entries.media()) != 0 || reached_[raw(entries.record())]) continue;
      breakLink(kLostSecondaryCode, entries.record(),
                fmt::format("no synonym chain reaches its key {}", keyOf(entries.media())));
    }
    if (addressDivisor_ >= std::max(raw(lastPrimary_), 1U)) found_.impliedCapacity = addressDivisor_;
    return found_;
  }

  void report(Severity ofLinks, Severity ofAddresses, Findings& findings) {
    findings_ = &findings;
    linkSeverity_ = ofLinks;
    addressSeverity_ = ofAddresses;
    gather();
  }

 private:
  static std::uint16_t countOf(Bytes media) { return load16(media, master_record::kSynonymCount); }
  [[nodiscard]] RecordNumber follow(Bytes media, std::size_t offset) const {
    return pointers_.decode(pointerAt(media, offset));
  }
  [[nodiscard]] std::string keyOf(Bytes media) const { return describeValue(keyItem_, key_.in(media)); }

  void walk(RecordNumber primary, Bytes head) {
    lastPrimary_ = primary;
    checkAddress(primary, head, primary);
    RecordNumber previous = RecordNumber::None;
    std::uint64_t length = 1;
    for (RecordNumber record = follow(head, master_record::kSynonymForward); record != RecordNumber::None; ++length) {
      const Bytes media = master_.readRecord(record, buffer_);
      if (media.empty() || countOf(media) != 0 || reached_[raw(record)]) {
        return breakLink(kSynonymLinkCode, previous == RecordNumber::None ? primary : previous,
                         "its synonym pointer leads " + describeStray(record, media));
      }
      reached_[raw(record)] = true;
      ++secondariesReached_;
      if (follow(media, master_record::kSynonymBackward) == previous) {
        ++found_.soundLinks;
      } else {
        breakLink(kSynonymLinkCode, record, "its backward synonym pointer does not lead to the secondary ahead of it");
      }
      checkAddress(record, media, primary);
      previous = std::exchange(record, follow(media, master_record::kSynonymForward));
    }
    if (follow(head, master_record::kSynonymBackward) != previous) {
      breakLink(kSynonymLinkCode, primary,
                "its pointer to the last secondary does not lead to the end of its synonym chain");
    } else if (countOf(head) != std::min<std::uint64_t>(length, UINT16_MAX)) {
      ++found_.wrongCounts;
      add(kWrongCount, primary,
          fmt::format("it counts {}, but its synonym chain has {}", counted(countOf(head), "entry", "entries"),
                      length));
    }
  }

  static std::string describeStray(RecordNumber record, Bytes media) {
    if (record == kOutsideSet) return "outside the set";
    if (media.empty()) return fmt::format("to record {}, which is free", record);
    return fmt::format("to record {}, which {}", record,
                       countOf(media) != 0 ? "is a primary" : "is on a chain already");
  }

  void checkAddress(RecordNumber record, Bytes media, RecordNumber primary) {
    const Bytes key = key_.in(media);
    const std::optional<RecordNumber> home = knownPrimaryAddress(keyItem_.type, key, hashingCapacity_);
    if (!home) return;
    const std::uint32_t value = raw(knownPrimaryAddress(keyItem_.type, key, UINT32_MAX).value_or(*home));
    // HP's documents disagree on where zero goes.
    if (value == UINT32_MAX) return;
    addressDivisor_ = std::gcd(addressDivisor_, std::max(value, raw(primary)) - std::min(value, raw(primary)));
    ++(home == primary ? found_.atHome : found_.misplaced);
    if (home == primary) return;
    add({kAddressCode, addressSeverity_}, record,
        fmt::format("its key {} belongs at record {}, so a read by key would not find it", keyOf(media), *home));
  }

  void breakLink(std::string_view code, RecordNumber record, std::string message) {
    ++found_.brokenLinks;
    add({code, linkSeverity_}, record, std::move(message));
  }

  void add(const FindingKind& kind, RecordNumber record, std::string message) {
    if (findings_ != nullptr) findings_->add({kind, {master_.set().name, raw(record)}, std::move(message)});
  }

  const DataSet& master_;
  std::uint32_t hashingCapacity_;
  const Item& keyItem_;
  FieldExtent key_;
  PointerCoder pointers_;
  std::vector<bool> reached_;
  std::uint64_t secondariesReached_ = 0;
  RecordNumber lastPrimary_ = RecordNumber::None;
  // The greatest common divisor of the differences between each key and its primary's record number. The capacity that
  // the keys were hashed with must divide it.
  std::uint32_t addressDivisor_ = 0;
  ByteBuffer buffer_;
  SynonymEvidence found_;
  Findings* findings_ = nullptr;
  Severity linkSeverity_ = Severity::Warning;
  Severity addressSeverity_ = Severity::Warning;
};

}  // namespace

SynonymCheck::SynonymCheck(const Model& model, const DataSet& master, PointerForm form)
    : model_(model),
      master_(master),
      form_(form),
      hashingCapacity_(master.set().capacity),
      evidence_(SynonymWalk(model, master, form, hashingCapacity_).gather()) {
  // A database with no detail chains does not show its form, so another with fewer broken links is believed.
  for (std::size_t i = 0; i < kPointerFormNames.words.size() && evidence_.brokenLinks > 0; ++i) {
    const SynonymEvidence other = SynonymWalk(model, master, static_cast<PointerForm>(i), hashingCapacity_).gather();
    if (other.brokenLinks >= evidence_.brokenLinks) continue;
    form_ = static_cast<PointerForm>(i);
    evidence_ = other;
  }
  // An expanded master goes on hashing by its first capacity, which neither the root nor the label need give.
  if (evidence_.misplaced > 0 && evidence_.impliedCapacity) {
    hashingCapacity_ = *evidence_.impliedCapacity;
    evidence_ = SynonymWalk(model, master, form_, hashingCapacity_).gather();
  }
}

void SynonymCheck::report(bool linksAreBorneOut, Findings& findings) const {
  if (evidence_.brokenLinks + evidence_.wrongCounts + evidence_.misplaced == 0) return;
  // HP documents the synonym counts, so a wrong total is a fault even if our reading of the pointers is not confirmed.
  SynonymWalk(model_, master_, form_, hashingCapacity_)
      .report(faultIf(linksAreBorneOut || evidence_.claimed != evidence_.entries),
              faultIf(evidence_.atHome > evidence_.misplaced), findings);
}

}  // namespace tf
