#include "audit/synonym_check.h"

#include <utility>

#include "base/text.h"
#include "rootfile/master_writer.h"

namespace tf {
namespace {

constexpr std::string_view kSynonymLinkCode = "synonym-link";
constexpr std::string_view kLostSecondaryCode = "synonym-stranded";
constexpr std::string_view kAddressCode = "master-address";
constexpr FindingKind kSynonymCount{"synonym-count", Severity::Fault};

// A walk runs once with nowhere to report, to learn whether its reading of the format holds, and then in earnest.
struct SynonymEvidence {
  std::uint64_t soundLinks = 0;
  std::uint64_t brokenLinks = 0;
  std::uint64_t wrongCounts = 0;
  std::uint64_t atHome = 0;
  std::uint64_t misplaced = 0;
};

class SynonymWalk {
 public:
  SynonymWalk(const Model& model, const DataSet& master, PointerForm form)
      : master_(master),
        keyItem_(model.item(master.set(), master.set().keyField)),
        key_(model.extent(master.set(), master.set().keyField)),
        pointers_(master.pointers(form)) {
    key_.offset += master.layout().entryOffset;
  }

  SynonymEvidence gather() {
    found_ = {};
    reached_.assign(master_.slots() + 1, false);
    for (SetScanner entries(master_); entries.next();) {
      if (countOf(entries.media()) != 0) walk(entries.record(), entries.media());
    }
    for (SetScanner entries(master_); entries.next();) {
      if (countOf(entries.media()) != 0 || reached_[raw(entries.record())]) continue;
      breakLink(kLostSecondaryCode, entries.record(),
                fmt::format("no synonym chain reaches its key {}", keyOf(entries.media())));
    }
    return found_;
  }

  void report(const SynonymEvidence& evidence, Findings& findings) {
    findings_ = &findings;
    linkSeverity_ = evidence.soundLinks > 0 ? Severity::Fault : Severity::Warning;
    addressSeverity_ = evidence.atHome > evidence.misplaced ? Severity::Fault : Severity::Warning;
    gather();
  }

 private:
  static std::uint16_t countOf(Bytes media) { return load16(media, master_record::kSynonymCount); }
  [[nodiscard]] RecordNumber follow(Bytes media, std::size_t offset) const {
    return pointers_.decode(pointerAt(media, offset));
  }
  [[nodiscard]] std::string keyOf(Bytes media) const { return describeValue(keyItem_, key_.in(media)); }

  void walk(RecordNumber primary, Bytes head) {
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
      add(kSynonymCount, primary,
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
    const std::optional<RecordNumber> home = knownPrimaryAddress(keyItem_.type, key, master_.set().capacity);
    // HP's documents disagree on where zero goes.
    if (!home || knownPrimaryAddress(keyItem_.type, key, UINT32_MAX) == RecordNumber{UINT32_MAX}) return;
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
  const Item& keyItem_;
  FieldExtent key_;
  PointerCoder pointers_;
  std::vector<bool> reached_;
  ByteBuffer buffer_;
  SynonymEvidence found_;
  Findings* findings_ = nullptr;
  Severity linkSeverity_ = Severity::Warning;
  Severity addressSeverity_ = Severity::Warning;
};

}  // namespace

void checkSynonyms(const Model& model, const DataSet& master, PointerForm form, Findings& findings) {
  SynonymEvidence evidence = SynonymWalk(model, master, form).gather();
  // A database with no detail chains does not show its form, so another that is flawless is believed.
  for (std::size_t i = 0; i < kPointerFormNames.words.size() && evidence.brokenLinks > 0; ++i) {
    const SynonymEvidence other = SynonymWalk(model, master, static_cast<PointerForm>(i)).gather();
    if (other.brokenLinks > 0) continue;
    form = static_cast<PointerForm>(i);
    evidence = other;
  }
  if (evidence.brokenLinks + evidence.wrongCounts + evidence.misplaced > 0)
    SynonymWalk(model, master, form).report(evidence, findings);
}

}  // namespace tf
