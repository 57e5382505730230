// Turns the fields of a line into an entry.
#pragma once

#include "core/plan/column_codec.h"
#include "image/import/entry_columns.h"
#include "image/import/number_text.h"
#include "image/import/text_stream.h"

namespace tf::imports {

// What is known of a text export before its entries are read.
struct TextLayout {
  ImportFormat format = ImportFormat::Csv;
  TextSource source;
  Punctuation punctuation;
  // Most lines end in CRLF, so a line feed alone may be part of a value.
  bool usuallyCrLf = false;
  EntryColumns columns;
  std::optional<DecimalMark> decimalMark;
  // What precedes the entries: a sep= line, titles and the heading.
  std::size_t preambleBytes = 0;
  std::vector<std::string> titles;
  // Without its line end. Empty if there is none.
  std::string heading;
  std::uint64_t headingLine = 0;

  [[nodiscard]] const TextEncoding& encoding() const { return source.encoding; }
};

// It borrows the layout.
class EntryEncoder {
 public:
  EntryEncoder(const SetImport& import, const SetColumns& all, const TextLayout& layout);

  // Empty fields at the end of a line do not count, and an Eloquence export may leave out any number.
  [[nodiscard]] bool takes(std::span<const TextField> fields) const;
  // Returns why the fields make no entry, or nothing if they make entry().
  std::optional<std::string> encode(std::span<const TextField> fields);
  // The same for a line of fixed columns, whose trailing blanks may have been cut.
  std::optional<std::string> encodeColumns(std::string_view line);
  [[nodiscard]] Bytes entry() const { return entry_; }
  // Warns, once for each column and cause, of values that were stored but could have meant something else.
  void reportDoubts(const std::string& file, Findings& findings) const;

 private:
  // What is wrong with a value, to follow it in a message.
  using Complaint = std::optional<std::string>;

  Complaint storeField(const TextField& field, std::size_t column);
  Complaint storedBytesOf(const TextField& field);
  Complaint storeText(const TextField& field, std::size_t column);
  Complaint storeBinary(const TextField& field, std::size_t column);
  Complaint storeKeyBytes(const TextField& field, std::size_t column);
  Complaint storeOtherThanNumber(const TextField& field, std::size_t column);
  Complaint storeWhole(WrittenNumber number, std::size_t column);
  Complaint storeReal(const WrittenNumber& number, std::size_t column);
  Complaint storeCell(const Cell& cell, std::size_t column);
  Complaint storeNull(std::size_t column);
  bool storeBytes(std::string_view bytes, std::size_t column);

  SetImport import_;
  const TextLayout& layout_;
  // Nothing for a column that is not stored.
  std::vector<std::unique_ptr<ColumnCodec>> codecs_;
  ByteBuffer blank_;
  ByteBuffer entry_;
  std::string bytes_;
  std::map<std::pair<std::size_t, std::string_view>, std::uint64_t> doubts_;
  std::vector<std::pair<std::size_t, std::string_view>> doubtsOfLine_;
};

}  // namespace tf::imports
