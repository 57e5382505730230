// The encoding of a text export, and its characters as the bytes that the database stores.
#pragma once

#include "core/values/charset.h"
#include "image/import/import_options.h"

namespace tf::imports {

struct TextEncoding {
  // iconv's name for UTF-16 or UTF-32, which TextStream turns into UTF-8. Empty for the others.
  std::string wide;
  // Null for Unicode.
  const Charset* narrow = nullptr;
  const Charset* stored = nullptr;
  std::string name = "UTF-8";
  // The contents left a choice between the stored set and Windows-1252.
  bool guessed = false;

  // Appends to `bytes`. Returns the first character that the stored set lacks, as a message would name it.
  std::optional<std::string> store(std::string_view text, std::string& bytes) const;
  // In UTF-8, shortened and in quotes, for a message.
  [[nodiscard]] std::string shown(std::string_view text) const;
};

// What shows that a file is in UTF-16 or UTF-32: a byte-order mark, or also the NULs in its first characters.
enum class Evidence : std::uint8_t { Any, MarkOnly };

// May read the whole file. Throws a usage error for an unknown name among the options.
TextEncoding detectEncoding(const InputFile& file, const ImportOptions& options, Evidence evidence = Evidence::Any);

}  // namespace tf::imports
