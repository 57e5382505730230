// One DBOPEN of a script. It learns sets and items through DBINFO, so it needs no TI file and sees what its class sees.
#pragma once

#include <map>

#include "image/emulator/calls/caller.h"
#include "tools/tidrv/driver/library.h"

namespace tf::driver {

// No parameter of a call is longer. Each is given this much room, so that a wrong script cannot make a call overrun
// one.
inline constexpr std::size_t kParameterBytes = std::size_t{16} << 10;
ByteBuffer asParameter(Bytes bytes = {}, std::uint8_t fill = 0);

// It borrows the library.
class ScriptBase {
 public:
  ScriptBase(const Library& library, std::string name);

  [[nodiscard]] const std::string& name() const { return name_; }
  // The base parameter, which DBOPEN marks.
  void* parameter() { return parameter_.data(); }
  [[nodiscard]] std::int16_t id() const { return loadHalfword(parameter_.data(), order_); }
  // Big-endian, unless the CONFIG file insists on another.
  [[nodiscard]] ByteOrder order() const { return order_; }

  [[nodiscard]] ByteBuffer halfword(std::int64_t value) const;
  [[nodiscard]] ByteBuffer pair(std::int64_t value) const;
  // A set or an item, from its name or its number.
  [[nodiscard]] ByteBuffer reference(std::string_view text) const;
  // Between the stored form and the one that the calls take, in either direction.
  [[nodiscard]] ByteBuffer converted(const Item& item, ByteBuffer value) const;

  // These give nothing for what the class cannot see. The call itself then reports it.
  std::optional<SetNumber> setNumber(std::string_view set);
  std::optional<Item> item(std::string_view item);
  std::optional<Item> keyOf(std::string_view master);
  std::vector<Item> itemsOf(std::string_view set);
  // Each set's name and kind.
  std::vector<std::pair<std::string, char>> sets();

  // What the list "*;" means. It is in doubt after a call that failed, which may or may not have made its list current.
  struct CurrentList {
    std::vector<Item> items;
    bool isInDoubt = false;
  };
  CurrentList& currentList(SetNumber set) { return currentLists_[set]; }

 private:
  // Empty if DBINFO fails.
  const ByteBuffer& info(std::int16_t mode, std::string_view qualifier);
  [[nodiscard]] int numberAt(const ByteBuffer& answer, std::size_t index) const;

  const Library* library_;
  std::string name_;
  ByteBuffer parameter_;
  ByteOrder order_ = ByteOrder::BigEndian;
  ByteOrder dataOrder_ = ByteOrder::BigEndian;
  std::map<std::pair<std::int16_t, std::string>, ByteBuffer> answers_;
  std::map<SetNumber, CurrentList> currentLists_;
};

}  // namespace tf::driver
