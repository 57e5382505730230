// A root file's user labels: its condition, language, passwords and class lists.
#pragma once

#include "rootfile/root/checked_bytes.h"
#include "rootfile/root/root_file.h"

namespace tf {

// The root's items and sets must have been read.
void readRootLabels(Bytes stored, const std::string& fileName, RootFile& root);
ByteBuffer formatRootLabels(const Model& model);

// Fills `size` bytes at `offset` with the text and then blanks.
void storePadded(MutableBytes bytes, std::size_t offset, std::size_t size, std::string_view text);

}  // namespace tf
