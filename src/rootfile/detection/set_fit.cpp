#include "rootfile/detection/set_fit.h"

#include <algorithm>
#include <tuple>

#include "core/base/error.h"
#include "core/base/text.h"
#include "rootfile/detection/block_sample.h"

namespace tf {
namespace {

constexpr FindingKind kReblocked{"schema-blocking-factor", Severity::Warning};

// One way to read the files.
struct Fitting {
  SetFit fit;
  BlockSample sample;
  // A hash of the entries in order. A detail's record numbers count too; a master's do not, since a migration drops
  // them.
  std::uint64_t fingerprint = 0;
  // A detail's free records before its last entry. Too large a factor adds some to every block.
  std::uint64_t holes = 0;
  bool labelAgrees = false;
  bool hasSchemasFactor = false;
  bool hasSchemasSize = false;

  // Lower is better. The schema decides only what the files leave open.
  [[nodiscard]] auto rank() const {
    return std::tuple(!labelAgrees, sample.strayBytes, !hasSchemasSize, holes, !hasSchemasFactor);
  }
  [[nodiscard]] bool isBeyondDoubt() const {
    return hasSchemasSize && sample.strayBytes == 0 && sample.senselessEntries == 0;
  }
};

class SetFitter {
 public:
  SetFitter(const Model& model, SetNumber number, const SetFiles& files, const StatedForm& stated)
      : schema_(model.set(number)), trial_{.items = model.items, .sets = {schema_}}, files_(files), stated_(stated) {}

  SetFit run(Findings& findings) {
    tryFactor(schema_.blockingFactor);
    const bool isSettled = std::any_of(fittings_.begin(), fittings_.end(), [](const Fitting& fitting) {
      return fitting.isBeyondDoubt() && (fitting.labelAgrees || fitting.fit.form.labelled == LabelledFiles::None);
    });
    // Of factors that read alike, the largest is kept, as DBSCHEMA would choose it.
    for (unsigned factor = UINT8_MAX; factor > 0 && !isSettled; --factor) {
      if (factor != schema_.blockingFactor) tryFactor(static_cast<std::uint8_t>(factor));
    }
    const Fitting& best = choose();
    report(best, findings);
    return best.fit;
  }

 private:
  void tryFactor(std::uint8_t factor) {
    trial_.sets[0].blockingFactor = factor;
    for (const SetForm form : possibleForms(trial_, SetNumber{1}, files_, stated_)) {
      const DataSet dataSet(trial_, SetNumber{1}, files_, form);
      if (dataSet.raggedEnd() || dataSet.slots() >= raw(kOutsideSet)) continue;
      if (const std::optional<Fitting> fitting = examine(dataSet)) fittings_.push_back(*fitting);
    }
  }

  [[nodiscard]] std::optional<Fitting> examine(const DataSet& dataSet) const {
    const std::uint8_t factor = dataSet.set().blockingFactor;
    const auto slots = static_cast<std::uint32_t>(dataSet.slots());
    Fitting fitting{{factor, slots, static_cast<std::uint32_t>(dataSet.blocks()), dataSet.form()},
                    BlockSample(dataSet)};
    if (!fitting.sample.isPlausible()) return std::nullopt;
    fitting.hasSchemasFactor = factor == schema_.blockingFactor;
    fitting.hasSchemasSize = fitting.hasSchemasFactor && slots == roundUp(schema_.capacity, factor);
    // A master's capacity need not fill its last block.
    const auto endsInLastBlock = [&](std::uint64_t capacity) {
      return capacity == slots ||
             (roundUp(capacity, factor) == slots && (schema_.isMaster() || capacity == schema_.capacity));
    };
    if (endsInLastBlock(schema_.capacity)) fitting.fit.capacity = schema_.capacity;

    const std::uint64_t entries = scan(dataSet, fitting);
    if (const std::optional<SetLabel>& label = dataSet.label()) {
      const std::uint64_t room = entries + label->freeCount;
      // A master's label gives its capacity, so a wrong bit must not pass for a capacity of one more or less.
      const bool isMiscounted =
          schema_.isMaster() && endsInLastBlock(label->highWaterMark) && room != label->highWaterMark;
      fitting.labelAgrees = endsInLastBlock(room) && !isMiscounted &&
                            (label->highWaterMark <= slots || label->highWaterMark == schema_.capacity);
      if (fitting.labelAgrees) fitting.fit.capacity = static_cast<std::uint32_t>(room);
    }
    if (fitting.labelAgrees || fitting.hasSchemasSize) return fitting;
    // Neither the schema's size nor a label supports this reading, so the contents of the blocks must.
    const bool linksAgree =
        (schema_.isMaster() || !schema_.paths.empty()) && entries > 0 && fitting.sample.senselessEntries == 0;
    const bool blocksAgree = fitting.sample.strayBytes == 0 || linksAgree || fitting.hasSchemasFactor;
    if (dataSet.label() || opensWithLabel() || !blocksAgree) return std::nullopt;
    return fitting;
  }

  // Returns the count of entries.
  std::uint64_t scan(const DataSet& dataSet, Fitting& fitting) const {
    constexpr std::uint64_t kTellingSlots = 8;
    const std::size_t factor = fitting.fit.blockingFactor;
    std::uint64_t entries = 0;
    std::uint64_t slotsUsed = 0;
    for (SetScanner scanner(dataSet); scanner.next(); ++entries) {
      const std::uint64_t record = schema_.isMaster() ? entries + 1 : raw(scanner.record());
      fitting.fingerprint = hashBytes(scanner.media(), fitting.fingerprint + record);
      fitting.holes = record - entries - 1;
      slotsUsed = std::max<std::uint64_t>(slotsUsed, indexOf(scanner.record()) % factor + 1);
    }
    // A detail fills its slots in order. If many blocks all leave their last slots empty, the true blocking factor is
    // smaller, and the file has the schema's size only by chance.
    const std::uint64_t blocksUsed = (entries + fitting.holes) / factor;
    if (!schema_.isMaster() && blocksUsed > 1 && blocksUsed * (factor - slotsUsed) >= kTellingSlots &&
        2 * entries >= blocksUsed * slotsUsed) {
      fitting.hasSchemasSize = false;
    }
    return entries;
  }

  // Read as a block, a label would be an empty bit map with bytes in use behind it.
  [[nodiscard]] bool opensWithLabel() const {
    const ByteBuffer opening = files_.chunks[0]->head(kSectorBytes);
    if (stated_.labels == Presence::Absent || opening.size() < kSectorBytes) return false;
    const SetLabel label = SetLabel::read(opening);
    const std::uint64_t records = std::uint64_t{label.highWaterMark} + label.freeCount;
    std::uint64_t bytes = 0;
    for (const auto& chunk : files_.chunks) bytes += chunk->size();
    constexpr std::size_t kLabelBytesInUse = 32;
    const bool isBlankBehind =
        std::all_of(opening.begin() + kLabelBytesInUse, opening.end(), [](auto byte) { return byte == 0; });
    return records > 0 && isBlankBehind && (load16(opening, 0) == 0 || records <= bytes);
  }

  const Fitting& choose() {
    const std::string file = fmt::format("{} ({})", files_.chunks.back()->path().string(), schema_.name);
    if (files_.chunks.back()->size() == 0) throw inputError("{} is empty; did its transfer fail?", file);
    if (fittings_.empty()) {
      throw inputError(
          "{} does not hold blocks of {}-byte entries as the schema describes them, and no other blocking factor "
          "clearly fits; was it cut short or transferred in ASCII mode, or have its blocking, items or paths changed?",
          file, trial_.entryBytes(schema_));
    }
    std::stable_sort(fittings_.begin(), fittings_.end(),
                     [](const Fitting& a, const Fitting& b) { return a.rank() < b.rank(); });
    const Fitting& best = fittings_.front();
    for (const Fitting& rival : fittings_) {
      if (rival.rank() != best.rank() || rival.fingerprint == best.fingerprint) continue;
      if (rival.fit.blockingFactor == best.fit.blockingFactor) {
        throw inputError("{} can be read in two ways that give different entries; choose with --labels and --padding",
                         file);
      }
      throw inputError(
          "{} does not have the schema's blocking factor of {}, and both {} and {} fit it; write the real one "
          "in the schema, as CAPACITY: n(factor);",
          file, schema_.blockingFactor, best.fit.blockingFactor, rival.fit.blockingFactor);
    }
    return best;
  }

  void report(const Fitting& best, Findings& findings) const {
    const SetFit& fit = best.fit;
    if (!best.hasSchemasFactor) {
      findings.add({kReblocked,
                    {schema_.name},
                    fmt::format("its file has a blocking factor of {}, not the schema's {}, and is read so",
                                fit.blockingFactor, schema_.blockingFactor)});
    }
    if (fit.capacity == schema_.capacity) return;
    const bool mayBeCut = fit.capacity < schema_.capacity && !best.labelAgrees;
    findings.add({kResized,
                  {schema_.name},
                  fmt::format("its file has room for {}, not the schema's {}{}",
                              counted(fit.capacity, "entry", "entries"), schema_.capacity,
                              mayBeCut ? ", and no label to show that it is whole; check its count of entries" : "")});
  }

  const Set& schema_;
  // A model of this set alone, with the blocking factor on trial.
  Model trial_;
  const SetFiles& files_;
  const StatedForm& stated_;
  std::vector<Fitting> fittings_;
};

}  // namespace

SetFit fitSetToFiles(const Model& model, SetNumber set, const SetFiles& files, const StatedForm& stated,
                     Findings& findings) {
  return SetFitter(model, set, files, stated).run(findings);
}

}  // namespace tf
