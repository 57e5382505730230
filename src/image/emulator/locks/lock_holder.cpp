#include "image/emulator/locks/lock_holder.h"

#include "image/emulator/locks/board_holder.h"
#include "image/emulator/locks/folder_marks.h"
#include "image/emulator/process_exit.h"

namespace tf {
namespace {

// An open whose mode is a mark on the folder. It needs the lock file only when it comes to lock.
class MarkHolder final : public LockHolder {
 public:
  MarkHolder(SqlBase& base, OpenMode mode, std::optional<Seconds> longestWait, std::unique_ptr<FolderMarks> marks)
      : base_(base), mode_(mode), longestWait_(longestWait), marks_(std::move(marks)) {}

  void lock(std::vector<LockRequest> requests, Waiting waiting) override {
    if (!locks_) locks_ = holdOnBoard(base_, mode_, longestWait_);
    locks_->lock(std::move(requests), waiting);
  }
  std::size_t unlock() override { return locks_ ? locks_->unlock() : 0; }
  [[nodiscard]] bool holdsAny() const override { return locks_ && locks_->holdsAny(); }
  [[nodiscard]] bool coversSet(SetNumber set) const override { return locks_ && locks_->coversSet(set); }
  [[nodiscard]] bool coversEntry(SetNumber set, Bytes entry) const override {
    return locks_ && locks_->coversEntry(set, entry);
  }

 private:
  SqlBase& base_;
  OpenMode mode_;
  std::optional<Seconds> longestWait_;
  std::unique_ptr<FolderMarks> marks_;
  std::unique_ptr<LockHolder> locks_;
};

// Each side makes itself known before it looks for the other, so two that clash cannot both get in.
std::unique_ptr<LockHolder> admitToFile(SqlBase& base, OpenMode mode, std::optional<Seconds> longestWait) {
  foldLogsAtExit();
  auto marks = std::make_unique<FolderMarks>(base.target->description());
  if (marks->areNeeded() && marks->mark(mode) && marks->areNeeded()) {
    marks->admit(mode);
    return std::make_unique<MarkHolder>(base, mode, longestWait, std::move(marks));
  }
  std::unique_ptr<LockHolder> holder = holdOnBoard(base, mode, longestWait);
  marks->admit(mode);
  return holder;
}

}  // namespace

std::unique_ptr<LockHolder> admitOpen(SqlBase& base, const BaseConfig& config, OpenMode mode) {
  try {
    return base.target->dialect().style().targetIsFile ? admitToFile(base, mode, config.lockWait)
                                                       : holdOnBoard(base, mode, config.lockWait);
  } catch (const Error& error) {
    throw Refusal(ConditionWord::CannotOpen, error.what());
  }
}

}  // namespace tf
