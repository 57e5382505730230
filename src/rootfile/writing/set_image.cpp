#include "rootfile/writing/set_image.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/statvfs.h>

#include <cerrno>

#include "core/base/error.h"
#include "rootfile/sets/set_files.h"

namespace tf {
namespace {

std::uint32_t roomIn(const Set& set, const FileForm& form) {
  if (form.extraBlocks == 0) return set.capacity;
  return (divideRoundingUp(set.capacity, set.blockingFactor) + form.extraBlocks) * set.blockingFactor;
}

// Reserving too much would fill the disk, for other programs too, before it failed.
void requireRoom(const Descriptor& file, const FilePath& path, std::uint64_t size) {
  struct statvfs disk {};
  if (::fstatvfs(file.get(), &disk) != 0 || disk.f_blocks == 0 || size <= disk.f_bfree * disk.f_frsize) return;
  throw outputError("cannot write {}: its capacity needs {} MB, and the disk has {} MB free", path.string(),
                    divideRoundingUp(size, std::uint64_t{1} << 20), disk.f_bfree * disk.f_frsize >> 20);
}

}  // namespace

SetImage::SetImage(const FilePath& folder, const Model& model, SetNumber number, const FileForm& form)
    : path_(folder / setFileName(model.name, number)),
      layout_(model, model.set(number)),
      stride_(layout_.stride(form.padded)),
      blocksPerChunk_(form.blocksPerChunk),
      room_(roomIn(model.set(number), form)),
      pointers_(form.pointers, layout_.blockingFactor, room_) {
  const std::uint64_t blocks = divideRoundingUp(room_, layout_.blockingFactor);
  const bool jumbo = blocks > blocksPerChunk_;
  const std::size_t labelBytes = form.labelled ? kSectorBytes : 0;
  const MutableBytes file = createFile(path_, labelBytes + (jumbo ? kSectorBytes : blocks * stride_));
  label_ = file.first(labelBytes);
  if (!jumbo) chunks_.push_back(file.subspan(labelBytes));
  for (std::uint64_t first = 0; jumbo && first < blocks; first += blocksPerChunk_) {
    const std::uint64_t count = std::min<std::uint64_t>(blocksPerChunk_, blocks - first);
    chunks_.push_back(createFile(chunkFileName(path_.string(), chunks_.size()), count * stride_));
  }
}

SetImage::~SetImage() {
  for (const MutableBytes mapping : mappings_) ::munmap(mapping.data(), mapping.size());
}

MutableBytes SetImage::createFile(const FilePath& path, std::uint64_t size) {
  const Descriptor file(::open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  void* memory = MAP_FAILED;
  if (file.isOpen()) {
    requireRoom(file, path, size);
    // With the space reserved, a full disk is an error here and not a signal later.
    errno = ::posix_fallocate(file.get(), 0, static_cast<off_t>(size));
    if (errno == 0) memory = ::mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
  }
  if (memory == MAP_FAILED) throw outputError("cannot write {}: {}", path.string(), systemCause());
  return mappings_.emplace_back(static_cast<std::uint8_t*>(memory), size);
}

MutableBytes SetImage::block(RecordNumber record) const {
  const std::size_t index = indexOf(record) / layout_.blockingFactor;
  return chunks_.at(index / blocksPerChunk_).subspan(index % blocksPerChunk_ * stride_, stride_);
}

MutableBytes SetImage::media(RecordNumber record) const {
  return block(record).subspan(layout_.slotOffset(slot(record)), layout_.mediaBytes);
}

bool SetImage::isOccupied(RecordNumber record) const { return BlockLayout::isOccupied(block(record), slot(record)); }

void SetImage::occupy(RecordNumber record, Bytes entry) {
  block(record)[slot(record) / 8] |= BlockLayout::slotMask(slot(record));
  fillBytes(media(record).first(layout_.entryOffset), 0);
  copyBytes(entry, this->entry(record));
  ++entries_;
}

void SetImage::release(RecordNumber record) {
  block(record)[slot(record) / 8] ^= BlockLayout::slotMask(slot(record));
  --entries_;
}

void SetImage::save(std::uint32_t highWaterMark, RecordNumber deleteChain) {
  if (!label_.empty()) SetLabel{highWaterMark, room_ - entries_, pointers_.encode(deleteChain)}.write(label_);
  for (const MutableBytes mapping : mappings_) {
    if (::msync(mapping.data(), mapping.size(), MS_SYNC) != 0) {
      throw outputError("cannot write {}: {}", path_.string(), systemCause());
    }
  }
}

}  // namespace tf
