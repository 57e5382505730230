// An item's stored bytes, from one type to another.
#pragma once

#include "core/plan/column_codec.h"
#include "core/plan/rules.h"
#include "rootfile/model/model.h"

namespace tf {

// An item, and how to read each of its sub-items.
struct ItemForm {
  // A rule can say that the bytes are of another type than the schema does, or are a date.
  explicit ItemForm(Item of, const ValueRule& rule = {});

  Item item;
  Encoding encoding;
};

// What a new item holds: blanks in text, and zero in a number.
ByteBuffer emptyValueOf(const Item& item);

// Recognises the values that hold nothing: blanks, NULs and zero.
class EmptinessTest {
 public:
  explicit EmptinessTest(const ItemForm& form);
  // Of the sub-items from `first` on.
  bool isEmpty(Bytes value, std::size_t first = 0);

 private:
  Storage storage_;
  std::vector<ColumnCodec> subItems_;
};

class ItemConverter {
 public:
  ItemConverter(ItemForm from, ItemForm to);

  // False if something was lost. Text is then cut, a fraction rounded, and any other value empty.
  bool convert(Bytes from, MutableBytes to);

 private:
  bool convertSubItem(Bytes from, MutableBytes to);
  bool toText(Bytes from, MutableBytes to);
  bool toNumber(Bytes from, MutableBytes to);
  bool betweenOddWidths(Bytes from, MutableBytes to) const;
  bool fromNoNumber(Bytes from, MutableBytes to) const;
  bool store(const Reading& reading, MutableBytes to);

  ItemForm from_;
  ItemForm to_;
  ByteBuffer empty_;
  EmptinessTest emptiness_;
  // These only cut sub-items out, and put them in.
  std::vector<ColumnCodec> sources_;
  std::vector<ColumnCodec> places_;
  // Text is read as a zoned number, and failing that as people write one.
  std::unique_ptr<Codec> reader_;
  std::unique_ptr<Codec> writer_;
  // Only where both are dates, in different formats.
  std::unique_ptr<Codec> dateReader_;
  std::unique_ptr<Codec> dateWriter_;
  ByteBuffer subItem_;
  std::vector<char> scratch_;
};

}  // namespace tf
