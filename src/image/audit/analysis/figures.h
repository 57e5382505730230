// Numbers as a reader wants them.
#pragma once

#include <cstdint>
#include <string>

namespace tf::analysis {

// "1,234,567"
std::string grouped(std::uint64_t number);
// "512 bytes", "1.5 MB". A kilobyte is 1024 bytes.
std::string byteSize(std::uint64_t bytes);
// 0 if `whole` is.
double percentOf(std::uint64_t part, std::uint64_t whole);

}  // namespace tf::analysis
