#include "image/restructure/entry_spool.h"

#include "core/base/error.h"
#include "core/base/scratch_folder.h"

namespace tf {
namespace {

Error spoolFailure() {
  return outputError("cannot keep the converted entries in a temporary file: {}; TMPDIR can name another folder",
                     systemCause());
}

// The folder goes at once, so no copy of the data outlives the program.
std::FILE* openSpoolFile() {
  const ScratchFolder folder({});
  std::FILE* file = std::fopen((folder.path() / "entries").c_str(), "w+be");
  if (file == nullptr) throw spoolFailure();
  return file;
}

}  // namespace

EntrySpool::EntrySpool(std::size_t entryBytes, std::size_t paths)
    : entryBytes_(entryBytes), paths_(paths), file_(nullptr, &std::fclose) {}

void EntrySpool::add(const SpooledEntry& entry) {
  if (!file_) file_.reset(openSpoolFile());
  const auto put = [this](const void* data, std::size_t bytes) {
    if (bytes > 0 && std::fwrite(data, bytes, 1, file_.get()) != 1) throw spoolFailure();
  };
  put(&entry.sequence, sizeof entry.sequence);
  put(entry.places.data(), entry.places.size_bytes());
  put(entry.entry.data(), entry.entry.size());
  ++size_;
}

void EntrySpool::forEach(const std::function<void(const SpooledEntry&)>& visit) const {
  if (!file_) return;
  if (std::fflush(file_.get()) != 0 || std::fseek(file_.get(), 0, SEEK_SET) != 0) throw spoolFailure();
  std::vector<std::int64_t> numbers(1 + paths_);
  ByteBuffer entry(entryBytes_);
  for (std::uint64_t i = 0; i < size_; ++i) {
    if (std::fread(numbers.data(), sizeof(std::int64_t), numbers.size(), file_.get()) != numbers.size() ||
        std::fread(entry.data(), entry.size(), 1, file_.get()) != 1) {
      throw spoolFailure();
    }
    visit({SequenceNumber{numbers[0]}, std::span(numbers).subspan(1), entry});
  }
  if (std::fseek(file_.get(), 0, SEEK_END) != 0) throw spoolFailure();
}

}  // namespace tf
