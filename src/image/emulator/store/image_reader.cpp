#include "image/emulator/store/image_reader.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "image/emulator/condition.h"
#include "image/emulator/store/image_set.h"
#include "image/emulator/store/sql_base.h"
#include "rootfile/source/open_source.h"

namespace tf {
namespace {

UserClass classByRootPasswords(const Source& source, const Secret& password) {
  if (password.reveal() == ";") {
    struct stat status = {};
    const bool owns = ::stat(source.rootPath().c_str(), &status) == 0 && status.st_uid == ::geteuid();
    return owns ? kCreatorClass : UserClass{};
  }
  // Where classes share a password, the highest has it.
  UserClass found{};
  for (const auto& [user, known] : source.model().passwords) {
    if (known == password) found = user;
  }
  return found;
}

class ImageReader final : public EntryReader {
 public:
  explicit ImageReader(const Source& source) : source_(source), sets_(source.model().sets.size()) {}

  std::optional<FoundEntry> at(SetNumber set, RecordNumber record, std::optional<PathNumber> path) override {
    return entryAt(opened(set), record, path);
  }

  std::optional<FoundEntry> onChain(SetNumber detail, RecordNumber record, PathNumber path,
                                    Direction direction) override {
    OpenedSet& set = opened(detail);
    const Step step{record, path, direction};
    set.stepsTaken = step == set.nextStep ? set.stepsTaken + 1 : 1;
    if (set.stepsTaken > set.records.dataSet().slots()) {
      throw inputError("{}: {} record {}, path {}: the chain runs in a circle; otintegrity lists the damage",
                       source_.rootPath().string(), source_.model().set(detail).name, record, path);
    }
    std::optional<FoundEntry> entry = entryAt(set, record, path);
    if (entry) set.nextStep = {direction == Direction::Forward ? entry->forward : entry->backward, path, direction};
    return entry;
  }

  std::optional<FoundEntry> serial(SetNumber set, RecordNumber from, std::optional<PathNumber> path,
                                   Direction direction) override {
    return at(set, opened(set).records.nextOccupied(from, direction), path);
  }

  std::optional<FoundEntry> byKey(SetNumber master, Bytes key) override {
    return at(master, opened(master).records.withKey(key), std::nullopt);
  }

  std::optional<ChainHead> chain(SetNumber detail, PathNumber path, Bytes key) override {
    const Path& link = source_.model().set(detail).paths.at(indexOf(path));
    ImageSet& master = opened(link.master).records;
    ByteBuffer buffer;
    const Bytes media = master.dataSet().readRecord(master.withKey(key), buffer);
    if (media.empty()) return std::nullopt;
    const PointerCoder& pointers = opened(detail).pointers;
    return ChainHead{load32(media, master_record::count(link.head)),
                     pointers.decode(pointerAt(media, master_record::first(link.head))),
                     pointers.decode(pointerAt(media, master_record::last(link.head)))};
  }

  std::vector<ByteBuffer> keysIn(SetNumber master, const KeyRange& range) override {
    return opened(master).records.keysIn(range);
  }

  SetFill fill(SetNumber set) override { return opened(set).records.fill(); }

  // The files do not change.
  void forget() override {}
  void forget(SetNumber /*set*/) override {}

 private:
  struct Step {
    RecordNumber record = RecordNumber::None;
    PathNumber path{};
    Direction direction = Direction::Forward;
    friend bool operator==(const Step&, const Step&) = default;
  };
  struct OpenedSet {
    ImageSet records;
    PointerCoder pointers;
    // A walk that takes more steps than the set has records has come round again.
    Step nextStep;
    std::uint64_t stepsTaken = 0;
  };

  OpenedSet& opened(SetNumber number) {
    std::optional<OpenedSet>& set = sets_.at(indexOf(number));
    if (set) return *set;
    const DataSet& dataSet = source_.dataSet(number);
    const PointerForm form = dataSet.set().paths.empty() ? PointerForm::Numbers : source_.pointerForm();
    return set.emplace(OpenedSet{ImageSet(source_.model(), dataSet), dataSet.pointers(form), {}, 0});
  }

  static std::optional<FoundEntry> entryAt(OpenedSet& set, RecordNumber record, std::optional<PathNumber> path) {
    const Bytes media = set.records.media(record);
    if (media.empty()) return std::nullopt;
    const DataSet& dataSet = set.records.dataSet();
    FoundEntry entry{record, media.subspan(dataSet.layout().entryOffset)};
    if (dataSet.set().isMaster()) {
      entry.synonyms = load16(media, master_record::kSynonymCount);
    } else if (path) {
      entry.backward = set.pointers.decode(pointerAt(media, detail_record::backward(*path)));
      entry.forward = set.pointers.decode(pointerAt(media, detail_record::forward(*path)));
    }
    return entry;
  }

  const Source& source_;
  std::vector<std::optional<OpenedSet>> sets_;
};

}  // namespace

std::unique_ptr<ImageBase> openImageBase(const BaseConfig& config, const Secret& password) {
  try {
    Findings findings;
    auto base = std::make_unique<ImageBase>();
    base->source = openSource(config.rootFile, config.database, SourceOptions{}, findings).source;
    base->user = classByRootPasswords(*base->source, password);
    return base;
  } catch (const Error& error) {
    const bool advisesOption = std::string_view(error.what()).find(" --") != std::string_view::npos;
    throw Refusal(
        ConditionWord::CannotOpen,
        fmt::format("{}{}", error.what(), advisesOption ? "; otmigrate has that option, and libot has not" : ""));
  }
}

std::unique_ptr<EntryReader> makeImageReader(const ImageBase& base) {
  return std::make_unique<ImageReader>(*base.source);
}

}  // namespace tf
