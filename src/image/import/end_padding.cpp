#include "image/import/end_padding.h"

#include <algorithm>

namespace tf::imports {

std::uint64_t startOfRun(const InputFile& file, std::uint64_t end, std::string_view bytes, std::uint64_t most) {
  constexpr std::uint64_t kStep = 4096;
  const std::uint64_t first = end - std::min(end, most);
  ByteBuffer buffer;
  while (end > first) {
    buffer.resize(std::min(kStep, end - first));
    end -= buffer.size();
    file.read(end, buffer);
    const std::size_t last = asText(buffer).find_last_not_of(bytes);
    if (last != std::string_view::npos) return end + last + 1;
  }
  return first;
}

std::uint64_t endOfText(const InputFile& file) {
  constexpr std::uint64_t kMostPadding = std::uint64_t{1} << 20;
  const std::uint64_t end = startOfRun(file, file.size(), std::string{'\0', kDosEndMark}, kMostPadding);
  return file.size() - end < kMostPadding ? end : file.size();
}

}  // namespace tf::imports
