// Whole blocks and bit maps are damaged, as transfers and disks do it. A byte within a value has no checksum to betray
// it.
#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "rootfile/evidence/source_judgement.h"
#include "support/assertions.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

using EntryBag = std::multiset<std::string>;

EntryBag entriesPutIn(const RandomDatabase::StoredSet& set) {
  EntryBag bag;
  for (const auto& [key, entry] : set.masterEntries) bag.insert(entry);
  for (const auto& [record, entry] : set.detailEntries) bag.insert(entry);
  return bag;
}

// Changes one set's files, and puts them back when it is destroyed.
class Damage {
 public:
  Damage(const RandomDatabase& database, Dice& dice)
      : dice_(dice),
        set_(dice.pick(database.model.setNumbers())),
        layout_(database.model, database.model.set(set_)),
        stride_(layout_.stride(database.form.padded)) {
    const SetFiles files = openSetFiles(database.root, database.model, set_);
    for (const auto& chunk : files.chunks) sound_[chunk->path()] = readFile(chunk->path());
    path_ = dice.pick(files.chunks)->path();
    bytes_ = sound_[path_];
    labelBytes_ = database.form.labelled && !files.control ? kSectorBytes : 0;
    if (files.control && dice.oneIn(5)) {
      kind_ = "a stale chunk";
      path_ = chunkFileName(files.control->path().string(), files.chunks.size());
    } else {
      apply();
    }
    writeFile(path_, bytes_);
  }
  Damage(const Damage&) = delete;
  Damage& operator=(const Damage&) = delete;
  ~Damage() {
    remove(path_);
    for (const auto& [path, bytes] : sound_) writeFile(path, bytes);
  }

  [[nodiscard]] const std::string& kind() const { return kind_; }
  [[nodiscard]] std::string text() const { return fmt::format("{} in {}", kind_, path_.filename().string()); }

 private:
  std::size_t anyBlock() {
    return labelBytes_ + stride_ * dice_.roll(0, static_cast<unsigned>((bytes_.size() - labelBytes_) / stride_) - 1);
  }
  void fill(std::size_t from, std::size_t to, char byte) { bytes_.replace(from, to - from, to - from, byte); }

  void apply() {
    const std::size_t first = anyBlock();
    const std::size_t second = anyBlock();
    const std::string block = bytes_.substr(first, stride_);
    const char filler = dice_.pick(std::string_view("\xFF \x1A\0\xE5\n", 6));
    const std::size_t slot = dice_.roll(0, layout_.blockingFactor - 1);
    const std::map<std::string, std::function<void()>> kinds{
        {"a zeroed file", [&] { fill(0, bytes_.size(), '\0'); }},
        {"a zeroed tail", [&] { fill(first, bytes_.size(), '\0'); }},
        {"a zeroed block", [&] { fill(first, first + stride_, '\0'); }},
        {"a block of filler", [&] { fill(first, first + stride_, filler); }},
        {"a block written over another", [&] { bytes_.replace(second, stride_, block); }},
        {"a block put in twice", [&] { bytes_.insert(first, block); }},
        {"a block left out", [&] { bytes_.erase(first, stride_); }},
        {"a file appended to itself", [&] { bytes_ += std::string(bytes_); }},
        {"its blocks appended", [&] { bytes_ += bytes_.substr(labelBytes_); }},
        {"swapped blocks",
         [&] { bytes_.replace(first, stride_, bytes_.substr(second, stride_)).replace(second, stride_, block); }},
        {"blocks of padding", [&] { bytes_.append(stride_ * dice_.roll(1, 4), filler); }},
        {"sectors of padding", [&] { bytes_.append(kSectorBytes * dice_.roll(1, 8), filler); }},
        {"a flipped bit",
         [&] { bytes_[first + slot / 8] = static_cast<char>(block[slot / 8] ^ BlockLayout::slotMask(slot)); }}};
    const auto [kind, change] = dice_.pick(kinds);
    kind_ = kind;
    change();
  }

  Dice& dice_;
  SetNumber set_;
  BlockLayout layout_;
  std::size_t stride_;
  std::map<FilePath, std::string> sound_;
  FilePath path_;
  std::string bytes_;
  std::size_t labelBytes_ = 0;
  std::string kind_;
};

// The sets that the judgement vouches for, though their entries are not those that went in.

std::vector<std::string> setsWronglyVouchedFor(const RandomDatabase& database, bool& wasCaught) {
  Findings findings;
  Progress progress;
  std::vector<std::string> wrong;
  try {
    const Source source(database.root, {}, findings);
    for (const SetJudgement& set : judgeSource(source, {findings, progress, Jobs{1}}).sets) {
      EntryBag read;
      for (SetScanner entries(source.dataSet(set.set)); entries.next();) read.emplace(asText(entries.entry()));
      if (set.isVouchedFor() && read != entriesPutIn(database.sets[indexOf(set.set)])) wrong.push_back(set.name);
    }
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ExitCode::UnreadableInput) << error.what();
  }
  wasCaught = findings.count(Severity::Fault) > 0;
  return wrong;
}

TEST(RandomDamage, NeverLeavesAWrongSetVouchedFor) {
  std::set<std::string> kindsCaught;
  for (unsigned seed = 1; seed <= 150; ++seed) {
    const TempFolder folder;
    const RandomDatabase database(folder.path(), seed);
    Dice dice(seed);
    for (int trial = 0; trial < 20; ++trial) {
      const Damage damage(database, dice);
      bool wasCaught = false;
      EXPECT_EQ(join(setsWronglyVouchedFor(database, wasCaught), ", "), "")
          << "seed " << seed << ", trial " << trial << ": " << damage.text();
      if (wasCaught) kindsCaught.insert(damage.kind());
    }
  }
  EXPECT_EQ(kindsCaught.size(), 14U);
}

TEST(RandomDamage, NeverMigratesWithExitZeroUnlessTheReportSaysThatNothingVouches) {
  for (unsigned seed = 1001; seed <= 1060; ++seed) {
    const TempFolder folder;
    const RandomDatabase database(folder.path(), seed);
    Dice dice(seed);
    const Damage damage(database, dice);
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, damage.text()));
    const Outcome outcome = runProgram({"otmigrate", database.root, folder / "target.db"});
    ASSERT_TRUE(outcome.status == 0 || outcome.status == 1 || outcome.status == 3) << outcome;
    for (std::size_t i = 0; outcome.status == 0 && i < database.sets.size(); ++i) {
      const Set& set = database.model.sets[i];
      if (contains(outcome.err, {set.name + ": nothing vouches"})) continue;
      const std::string raw = runProgram({"otexport", folder / "target.db", "--set", set.name, "--format", "raw"}).out;
      EntryBag loaded;
      const std::size_t size = database.model.entryBytes(set);
      for (std::size_t at = 0; at < raw.size(); at += size) loaded.insert(raw.substr(at, size));
      EXPECT_EQ(loaded, entriesPutIn(database.sets[i])) << set.name;
    }
  }
}

TEST(RandomDamage, IsNotSeenInSoundDatabases) {
  std::size_t labelledSets = 0;
  std::size_t vouchedSets = 0;
  for (unsigned seed = 1; seed <= 400; ++seed) {
    const TempFolder folder;
    const RandomDatabase database(folder.path(), seed, false, seed % 3);
    Findings findings;
    Progress progress;
    // An expanded set without a label can be read in two ways, so its form is stated.
    const StatedForm stated{database.form.labelled ? Presence::Present : Presence::Absent,
                            database.form.padded ? Presence::Present : Presence::Absent};
    const Source source(database.root, {database.form.extraBlocks > 0 ? stated : StatedForm()}, findings);
    const SourceJudgement judgement = judgeSource(source, {findings, progress, Jobs{1}});
    ASSERT_EQ(findings.exitCode(true), ExitCode::Done) << "seed " << seed << ": " << describe(findings.listed().back());
    ASSERT_FALSE(judgement.isInDoubt());
    if (!database.form.labelled) continue;
    labelledSets += judgement.sets.size();
    vouchedSets += std::ranges::count_if(judgement.sets, &SetJudgement::vouchedByLabel);
  }
  // The rest are chainless sets whose data repeats a block, or is all NULs.
  EXPECT_GT(vouchedSets, labelledSets * 9 / 10);
}

}  // namespace
}  // namespace tf::test
