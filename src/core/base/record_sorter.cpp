#include "core/base/record_sorter.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <queue>
#include <system_error>

#include "core/base/error.h"

namespace tf {
namespace {

std::string sortFolder() {
  const char* folder = std::getenv("TMPDIR");
  return folder == nullptr || *folder == 0 ? "/tmp" : folder;
}

Error sortFailure() {
  const std::string cause = std::generic_category().message(errno);
  return outputError("cannot sort in {}: {}; TMPDIR can name another folder", sortFolder(), cause);
}

// It has no name, so it goes however the program ends.
std::FILE* openSortFile() {
  std::string name = sortFolder() + "/turboferry-sort-XXXXXX";
  const int descriptor = ::mkstemp(name.data());
  if (descriptor < 0) throw sortFailure();
  ::unlink(name.c_str());
  std::FILE* file = ::fdopen(descriptor, "w+b");
  if (file == nullptr) throw sortFailure();
  return file;
}

}  // namespace

RecordSorter::RecordSorter(std::size_t recordBytes, std::size_t memory)
    : recordBytes_(recordBytes),
      recordsInMemory_(std::max<std::size_t>(memory / recordBytes, 1)),
      file_(nullptr, &std::fclose) {
  pending_.reserve(recordsInMemory_ * recordBytes_);
}

void RecordSorter::add(Bytes record) {
  if (pending_.size() == recordsInMemory_ * recordBytes_) spill();
  pending_.insert(pending_.end(), record.begin(), record.end());
}

void RecordSorter::drain(const Consumer& consume) {
  if (runs_.empty()) return drainPending(consume);
  spill();
  pending_.shrink_to_fit();
  merge(consume);
}

void RecordSorter::drainPending(const Consumer& consume) {
  std::vector<const std::uint8_t*> order(pending_.size() / recordBytes_);
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = pending_.data() + i * recordBytes_;
  std::sort(order.begin(), order.end(), [this](auto* a, auto* b) { return std::memcmp(a, b, recordBytes_) < 0; });
  for (const std::uint8_t* record : order) consume({record, recordBytes_});
  pending_.clear();
}

void RecordSorter::spill() {
  if (!file_) file_.reset(openSortFile());
  const std::uint64_t start = runs_.empty() ? 0 : runs_.back().end;
  runs_.push_back({start, start + pending_.size()});
  drainPending([this](Bytes record) {
    if (std::fwrite(record.data(), record.size(), 1, file_.get()) != 1) throw sortFailure();
  });
  if (std::fflush(file_.get()) != 0) throw sortFailure();
}

bool RecordSorter::refill(Run& run) const {
  const std::size_t share = std::max<std::size_t>(recordsInMemory_ / runs_.size(), 1) * recordBytes_;
  run.buffer.resize(std::min<std::uint64_t>(share, run.end - run.next));
  if (run.buffer.empty()) return false;
  if (::pread(::fileno(file_.get()), run.buffer.data(), run.buffer.size(), static_cast<off_t>(run.next)) !=
      std::ssize(run.buffer))
    throw sortFailure();
  run.next += run.buffer.size();
  run.at = 0;
  return true;
}

void RecordSorter::merge(const Consumer& consume) {
  const auto head = [this](const Run* run) { return Bytes(run->buffer).subspan(run->at, recordBytes_); };
  const auto later = [&head](const Run* a, const Run* b) { return asText(head(a)) > asText(head(b)); };
  std::priority_queue<Run*, std::vector<Run*>, decltype(later)> queue(later);
  for (Run& run : runs_) {
    if (refill(run)) queue.push(&run);
  }
  while (!queue.empty()) {
    Run* run = queue.top();
    queue.pop();
    consume(head(run));
    run->at += recordBytes_;
    if (run->at < run->buffer.size() || refill(*run)) queue.push(run);
  }
}

}  // namespace tf
