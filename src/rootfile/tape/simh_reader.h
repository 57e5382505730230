// Reads a SIMH tape image forwards: each record lies between two little-endian lengths, and a length of 0 is a mark.
#pragma once

#include "core/base/input_file.h"

namespace tf {

struct TapeObject {
  enum class Kind : std::uint8_t {
    Record,
    // The drive could not read it cleanly.
    BadRecord,
    Mark,
    // The image, or the medium, ends between two objects.
    End,
    // The image ends inside an object.
    Cut,
    // The lengths make no sense, so nothing further can be found.
    Garbled,
  };
  Kind kind = Kind::End;
  std::uint64_t offset = 0;
  // Valid until the next read.
  Bytes data;

  [[nodiscard]] bool hasData() const { return kind == Kind::Record || kind == Kind::BadRecord; }
};

// It borrows the file, and holds one record or a megabyte of it.
class SimhReader {
 public:
  explicit SimhReader(const InputFile& file, std::uint64_t offset = 0) : file_(file), offset_(offset) {}

  // Skips erase gaps, and the records in which imaging tools keep their own notes.
  TapeObject next();
  // The first object that is not a mark, or the last mark of an implausibly long run.
  TapeObject nextAfterMarks();
  [[nodiscard]] std::uint64_t offset() const { return offset_; }
  void seek(std::uint64_t offset) { offset_ = offset; }

 private:
  TapeObject readRecord(std::uint32_t marker);
  // Shorter at the end of the file.
  Bytes window(std::size_t size);

  const InputFile& file_;
  std::uint64_t offset_;
  ByteBuffer buffer_;
  std::uint64_t bufferOffset_ = 0;
};

}  // namespace tf
