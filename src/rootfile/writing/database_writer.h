// Writes a root file and data sets, linking entries as DBPUT and DBDELETE would.
#pragma once

#include <deque>

#include "rootfile/writing/master_writer.h"

namespace tf {

enum class PutOutcome { Added, RepeatedKey, NoMaster, Full };

struct PutResult {
  PutOutcome outcome;
  RecordNumber record = RecordNumber::None;
};

// Both give the same chains. Sorting at each put takes time that grows with the square of a chain's length.
enum class ChainSorting : std::uint8_t { AtEachPut, AtFinish };

class DatabaseWriter {
 public:
  // The folder must not hold the database's files yet. They are complete only after finish().
  DatabaseWriter(Model model, FilePath folder, const FileForm& form, ChainSorting sorting = ChainSorting::AtEachPut);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] std::uint32_t entries(SetNumber set) const { return sets_.at(indexOf(set)).image.entries(); }
  [[nodiscard]] bool hasKey(SetNumber master, Bytes key) const;
  // `entry` has the set's length. A detail gets any automatic master entries that it needs, or changes nothing.
  PutResult put(SetNumber set, Bytes entry);
  // The field must have no bearing on any chain. `value` has its length.
  void update(SetNumber set, RecordNumber record, FieldNumber field, Bytes value);
  // Of a detail. Its record is the next to be reused, and automatic master entries that it leaves unused go too.
  void erase(SetNumber set, RecordNumber record);
  // Returns the root file's path.
  FilePath finish();

 private:
  struct SetState {
    SetState(const FilePath& folder, const Model& model, SetNumber number, const FileForm& form);

    const Set& set;
    SetImage image;
    std::optional<MasterWriter> master;
    std::vector<FieldExtent> searchFields;
    std::uint32_t highWaterMark = 0;
    // The delete chain, its head last.
    std::vector<RecordNumber> deleted;
  };

  PutResult putDetail(SetState& detail, Bytes entry);
  PutOutcome provideMasters(const SetState& detail, Bytes entry);
  MutableBytes headOf(const SetState& detail, PathNumber path, Bytes entry);
  void removeIfUnused(SetNumber master, Bytes key);
  void link(SetState& detail, PathNumber path, RecordNumber record);
  void sortChains(SetState& detail, PathNumber path, FieldNumber sortField);
  // Makes `before` and `after` neighbours. None stands for the chain's head.
  static void join(SetState& detail, PathNumber path, MutableBytes head, RecordNumber before, RecordNumber after);

  Model model_;
  FilePath folder_;
  ChainSorting sorting_;
  std::deque<SetState> sets_;
};

}  // namespace tf
