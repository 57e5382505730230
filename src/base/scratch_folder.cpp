#include "base/scratch_folder.h"

#include <dirent.h>
#include <fcntl.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdlib>

#include "base/error.h"
#include "base/output_file.h"

namespace tf {
namespace {

constexpr std::array kEndingSignals{SIGHUP, SIGINT, SIGPIPE, SIGTERM};
std::atomic<const char*> liveScratchFolder{nullptr};

// A signal handler calls this, so it makes only system calls and allocates nothing.
void removeScratchEntry(int parent, const char* name) {
  if (::unlinkat(parent, name, 0) == 0) return;
  const Descriptor folder(::openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
  alignas(dirent64) std::array<char, 4096> entries{};
  for (ssize_t size = 0; (size = ::getdents64(folder.get(), entries.data(), entries.size())) > 0;) {
    for (ssize_t at = 0; at < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(entries.data() + at);
      const std::string_view child = entry->d_name;
      if (child != "." && child != "..") removeScratchEntry(folder.get(), entry->d_name);
      at += entry->d_reclen;
    }
  }
  ::unlinkat(parent, name, AT_REMOVEDIR);
}

void removeScratchAndEnd(int signal) {
  if (const char* path = liveScratchFolder.load()) removeScratchEntry(AT_FDCWD, path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

// A signal that is ignored, as under nohup, or that has another handler stays as it is.
void swapEndingHandlers(sighandler_t from, sighandler_t to) {
  for (const int signal : kEndingSignals) {
    struct sigaction current {};
    if (::sigaction(signal, nullptr, &current) == 0 && current.sa_handler == from) std::signal(signal, to);
  }
}

FilePath usualScratchParent() {
  const char* variable = std::getenv("TMPDIR");
  return variable != nullptr && *variable != '\0' ? variable : "/tmp";
}

}  // namespace

ScratchFolder::ScratchFolder(const FilePath& parent) {
  const FilePath place = parent.empty() ? usualScratchParent() : parent;
  createFolders(place);
  std::string pattern = place / "turboferry-work-XXXXXX";
  if (::mkdtemp(pattern.data()) == nullptr) throw outputError("cannot write in {}: {}", place.string(), systemCause());
  path_ = pattern;
  liveScratchFolder = path_.c_str();
  swapEndingHandlers(SIG_DFL, removeScratchAndEnd);
}

ScratchFolder::~ScratchFolder() {
  removeScratchEntry(AT_FDCWD, path_.c_str());
  swapEndingHandlers(removeScratchAndEnd, SIG_DFL);
  liveScratchFolder = nullptr;
}

}  // namespace tf
