// Reads served straight from a database's own files, by their real pointers.
#pragma once

#include <memory>

#include "image/emulator/config/config.h"
#include "image/emulator/store/entry_reader.h"
#include "rootfile/source/source.h"

namespace tf {

// One open of the files, which are never written.
struct ImageBase {
  std::unique_ptr<Source> source;
  UserClass user{};

  [[nodiscard]] const Model& model() const { return source->model(); }
};

// Opens config.rootFile. `password` is DBOPEN's, without its terminator, in UTF-8; ";" gives the root file's owner the
// creator's class. Throws a Refusal.
std::unique_ptr<ImageBase> openImageBase(const BaseConfig& config, const Secret& password);

// It borrows the base. A chain that runs in a circle is an Error.
std::unique_ptr<EntryReader> makeImageReader(const ImageBase& base);

}  // namespace tf
