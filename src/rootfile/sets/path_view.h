// One path's two ends in the stored records. It borrows the model and both data sets.
#pragma once

#include "rootfile/sets/data_set.h"

namespace tf {

class PathView {
 public:
  PathView(const Model& model, const DataSet& detail, PathNumber number, const DataSet& master)
      : detail_(detail),
        master_(master),
        number_(number),
        path_(detail.set().paths.at(indexOf(number))),
        searchItem_(model.item(detail.set(), path_.searchField)),
        search_(model.extent(detail.set(), path_.searchField)),
        key_(model.extent(master.set(), master.set().keyField)) {
    search_.offset += detail.layout().entryOffset;
    key_.offset += master.layout().entryOffset;
  }

  [[nodiscard]] const DataSet& detail() const { return detail_; }
  [[nodiscard]] const DataSet& master() const { return master_; }
  [[nodiscard]] PathNumber number() const { return number_; }
  [[nodiscard]] std::string describeKey(Bytes key) const { return describeValue(searchItem_, key); }

  // These take a media record of the detail.
  [[nodiscard]] Bytes searchValue(Bytes media) const { return search_.in(media); }
  [[nodiscard]] Pointer backward(Bytes media) const { return pointerAt(media, detail_record::backward(number_)); }
  [[nodiscard]] Pointer forward(Bytes media) const { return pointerAt(media, detail_record::forward(number_)); }

  // These take a media record of the master.
  [[nodiscard]] Bytes key(Bytes media) const { return key_.in(media); }
  [[nodiscard]] std::uint32_t count(Bytes media) const { return load32(media, master_record::count(path_.head)); }
  [[nodiscard]] Pointer first(Bytes media) const { return pointerAt(media, master_record::first(path_.head)); }
  [[nodiscard]] Pointer last(Bytes media) const { return pointerAt(media, master_record::last(path_.head)); }

 private:
  const DataSet& detail_;
  const DataSet& master_;
  PathNumber number_;
  const Path& path_;
  const Item& searchItem_;
  FieldExtent search_;
  FieldExtent key_;
};

}  // namespace tf
