#include <random>

#include "core/base/error.h"
#include "core/values/charset.h"
#include "generators.h"
#include "rootfile/writing/database_writer.h"

namespace tf {
namespace {

constexpr SetNumber kAlbums{1};
constexpr SetNumber kComposers{2};
constexpr SetNumber kNames{3};
constexpr SetNumber kSelections{4};
constexpr FieldNumber kComment{6};

class MusicGenerator {
 public:
  MusicGenerator(const Model& sample, const FilePath& folder, unsigned selections, const LaterChanges& later)
      : albums_(selections / 20 + 1),
        composers_(selections / 400 + 1),
        names_(selections / 10 + 1),
        selections_(selections),
        later_(later),
        writer_(resized(sample), folder, {}) {}

  void generate() {
    for (unsigned i = 0; i < albums_; ++i) {
      put(kAlbums, albumCode(i) + text(40, "Album {}", i) + "CD" + std::string("\x00\x01\x99\x9C", 4) +
                       text(152, "Label {}", i % 97));
    }
    for (unsigned i = 0; i < composers_; ++i) put(kComposers, composer(i) + text(152, "{}", 1600 + i % 400));
    for (unsigned i = 0; i < selections_; ++i) addSelection();
    // A tenth of the records are freed and used again, so that chain order is not record order.
    for (unsigned i = 0; i < selections_ / 10; ++i) change(ChangeWay::Replaced);
    for (unsigned i = 0; i < later_.selections; ++i) change(later_.way);
    writer_.finish();
  }

 private:
  void change(ChangeWay way) {
    if (way == ChangeWay::Added) return addSelection();
    const RecordNumber record{below(selections_) + 1};
    if (way == ChangeWay::Edited)
      return writer_.update(kSelections, record, kComment, asBytes(text(80, "Remastered from take {}", below(100000))));
    writer_.erase(kSelections, record);
    addSelection();
  }

  [[nodiscard]] Model resized(Model model) const {
    for (const auto& [set, entries] : {std::pair{kAlbums, albums_}, {kComposers, composers_}, {kNames, names_}}) {
      model.sets.at(indexOf(set)).capacity = entries + entries / 4 + 1;
    }
    Set& selections = model.sets.at(indexOf(kSelections));
    const unsigned added = later_.way == ChangeWay::Added ? later_.selections : 0;
    selections.capacity = roundUp(selections_ + added, selections.blockingFactor);
    return model;
  }

  static std::string text(std::size_t width, fmt::format_string<unsigned&> format, unsigned number) {
    std::string stored = Charset::roman8().fromUtf8(fmt::format(format, number)).value_or("");
    stored.resize(width, ' ');
    return stored;
  }

  static std::string albumCode(unsigned index) {
    ByteBuffer code(4);
    store32(code, 0, (index * 2654435761U) & INT32_MAX);
    return std::string(asText(code));
  }

  static std::string composer(unsigned index) {
    return index % 5 == 0 ? text(16, "Fauré {}", index) : text(16, "Bach {}", index);
  }
  unsigned below(unsigned limit) { return static_cast<unsigned>(random_() % limit); }

  void addSelection() {
    std::string entry = albumCode(below(albums_));
    entry += text(40, "Sonata no. {}", below(names_));
    entry += composer(below(composers_));
    entry += text(16, "{}:30", below(60));
    entry += below(4) == 0 ? text(40, "Orchester München {}", below(1000)) : text(40, "City Orchestra {}", below(1000));
    entry += text(80, "Recorded live, take {}", below(100000));
    put(kSelections, entry);
  }

  void put(SetNumber set, const std::string& entry) {
    const Set& definition = writer_.model().set(set);
    if (entry.size() != writer_.model().entryBytes(definition) ||
        writer_.put(set, asBytes(entry)).outcome != PutOutcome::Added) {
      throw usageError("{} refused an entry; is the sample MUSIC's root file?", definition.name);
    }
  }

  unsigned albums_;
  unsigned composers_;
  unsigned names_;
  unsigned selections_;
  LaterChanges later_;
  std::mt19937 random_;
  DatabaseWriter writer_;
};

}  // namespace

void generateMusic(const Model& sample, const FilePath& folder, unsigned selections, const LaterChanges& later) {
  MusicGenerator(sample, folder, selections, later).generate();
}

}  // namespace tf
