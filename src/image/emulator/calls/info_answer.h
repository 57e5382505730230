// What DBINFO's three families of modes share.
#pragma once

#include <optional>

#include "image/emulator/calls/open_base.h"

namespace tf {

// A buffer that is built from the front, in the caller's byte order.
class InfoAnswer {
 public:
  explicit InfoAnswer(ByteOrder order) : order_(order) {}

  InfoAnswer& halfword(std::int64_t value);
  InfoAnswer& flag(bool value) { return halfword(value ? 1 : 0); }
  InfoAnswer& pair(std::int64_t value);
  // Cut or padded with blanks.
  InfoAnswer& text(std::string_view value, std::size_t halfwords);
  // A count, then the values.
  InfoAnswer& list(const std::vector<int>& values);
  InfoAnswer& zerosUpTo(std::size_t halfwords);

  [[nodiscard]] Bytes bytes() const { return bytes_; }

 private:
  OutParameter grow(std::size_t halfwords);

  ByteOrder order_;
  ByteBuffer bytes_;
};

struct InfoQuestion {
  OpenBase& base;
  InParameter qualifier;
  std::int16_t mode;
};

// Each adds nothing for a mode that is not its own.
// Items, sets and paths: 101 to 302.
void describeSchema(const InfoQuestion& question, InfoAnswer& answer);
// Logging, transactions and settings: 401 to 901.
void describeOpen(const InfoQuestion& question, InfoAnswer& answer);
// OpenTURBO's: 8001 and up.
void describeConfig(const InfoQuestion& question, InfoAnswer& answer);

}  // namespace tf
