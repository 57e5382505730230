// TurboIMAGE's rules for one open in mode 3, as plainly as they can be put.
// Where HP's behaviour is unknown, it makes the choices of docs/libot-differences.md.
#pragma once

#include "image/writers/model_entries.h"

namespace tf::test {

// Places in an entry, from 0. No list at all stands for "*;".
using ItemPlaces = std::vector<std::size_t>;

struct ChainWords {
  int count = 0;
  int backward = 0;
  int forward = 0;
};

// What a call must report. A word that is absent stays as it was.
struct ModelAnswer {
  int condition = 0;
  std::optional<int> length;
  std::optional<int> record;
  std::optional<ChainWords> chain;
  // The third halfword, with condition 41.
  std::optional<int> pathCondition;
  std::string data;
};

// Sets and paths count from 0.
class ImageModel {
 public:
  explicit ImageModel(Model schema);
  ImageModel(const ImageModel&) = delete;
  ImageModel& operator=(const ImageModel&) = delete;

  // `number` serves mode 4, and `key` modes 7 and 8.
  ModelAnswer get(std::size_t set, int mode, const std::optional<ItemPlaces>& list, int number, const std::string& key);
  ModelAnswer find(std::size_t set, std::size_t path, const std::string& key);
  // `values` is a whole entry, of which the list picks some. ModelEntries::add() says when `reported` counts.
  ModelAnswer put(std::size_t set, const std::optional<ItemPlaces>& list, const std::string& values, int reported);
  ModelAnswer update(std::size_t set, const std::optional<ItemPlaces>& list, const std::string& values);
  ModelAnswer erase(std::size_t set);
  ModelAnswer close(std::size_t set, int mode);
  ModelAnswer control(int mode);
  ModelAnswer begin();
  ModelAnswer end(bool commits);
  // As after DBCLOSE 1 and DBOPEN, outside a transaction.
  void reopen();

  // Plain SQL changes these behind the open's back.
  ModelEntries& entries() { return entries_; }
  [[nodiscard]] bool isInTransaction() const { return beforeTransaction_.has_value(); }
  [[nodiscard]] std::optional<std::string> currentEntry(std::size_t set) const;
  // The values as they lie in a caller's buffer.
  [[nodiscard]] std::string inBuffer(std::size_t set, const std::optional<ItemPlaces>& list,
                                     const std::string& entry) const;
  [[nodiscard]] int highestRecord(std::size_t set) const;

  // A master's entry that has no record yet, and the record that it turned out to have: see ModelEntries::renumber().
  [[nodiscard]] std::optional<std::pair<std::size_t, std::string>> unplacedKey() const;
  bool place(std::size_t set, const std::string& key, int record);

 private:
  struct Currency {
    int record = 0;
    ChainWords chain;
    bool checksLinks = false;
    std::size_t path = 0;
    ItemPlaces list;
  };

  [[nodiscard]] bool isCritical(std::size_t set, std::size_t item) const;
  [[nodiscard]] int missingMaster(std::size_t set, const std::string& entry) const;
  [[nodiscard]] int serialNeighbour(std::size_t set, bool forward) const;
  [[nodiscard]] std::string withListed(std::size_t set, std::string entry, const std::string& values) const;
  [[nodiscard]] const std::vector<int>& currentChain(std::size_t set) const;
  void moveTo(std::size_t set, int record);
  ModelAnswer read(std::size_t set, int record, int otherwise);
  ModelAnswer follow(std::size_t set, bool forward);
  ModelAnswer reportPosition(std::size_t set);

  ModelEntries entries_;
  const Model& schema_ = entries_.schema();
  std::optional<ModelEntries> beforeTransaction_;
  std::vector<Currency> currency_;
  bool criticalUpdate_ = false;
  bool highWaterMarkPut_ = false;
};

}  // namespace tf::test
