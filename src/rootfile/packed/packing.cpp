#include "rootfile/packed/packing.h"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <memory>

#include "rootfile/packed/archive_reader.h"
#include "rootfile/sets/file_names.h"

namespace tf {
namespace packed {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::size_t offset;
  std::string_view magic;
  Packing packing;
};

constexpr std::array<Signature, 9> kSignatures{{
    {0, "\x1F\x8B\x08", Packing::Gzip},
    {0, "\x1F\x9D", Packing::Compress},
    {4, "1AY&SY", Packing::Bzip2},
    {4, "\x17\x72\x45\x38\x50\x90", Packing::Bzip2},  // Of an empty file.
    {0, "\xFD\x37zXZ\0"sv, Packing::Xz},
    {0, "\x28\xB5\x2F\xFD", Packing::Zstd},
    {0, "PK\x03\x04", Packing::Zip},
    {0, "7z\xBC\xAF\x27\x1C", Packing::SevenZip},
    {257, "ustar", Packing::Tar},
}};

// libarchive does not check a gzip file's checksum or length, so this goes to zlib itself.
class GzipReader {
 public:
  GzipReader(ByteStream& compressed, FilePath path) : compressed_(compressed), path_(std::move(path)) {
    constexpr int kGzipWrapper = 16;
    if (inflateInit2(&stream_, kGzipWrapper + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  GzipReader(const GzipReader&) = delete;
  GzipReader& operator=(const GzipReader&) = delete;
  ~GzipReader() { inflateEnd(&stream_); }

  Bytes next() {
    stream_.next_out = buffer_.data();
    stream_.avail_out = static_cast<uInt>(buffer_.size());
    while (stream_.avail_out == buffer_.size() && !isDone_) {
      refill();
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status == Z_STREAM_END) {
        endMember();
      } else if (status != Z_OK) {
        throw damagedError(path_, stream_.msg != nullptr ? stream_.msg : "it ends early");
      }
    }
    return Bytes(buffer_).first(buffer_.size() - stream_.avail_out);
  }

 private:
  void refill() {
    if (stream_.avail_in > 0) return;
    const Bytes piece = compressed_.next();
    stream_.next_in = piece.data();
    stream_.avail_in = static_cast<uInt>(piece.size());
  }

  // Files that were joined hold one member after another.
  void endMember() {
    refill();
    isDone_ = stream_.avail_in == 0 || *stream_.next_in != 0x1F;
    if (!isDone_) {
      inflateReset(&stream_);
    } else if (!compressed_.endsAt(compressed_.bytesRead() - stream_.avail_in)) {
      throw damagedError(path_, "other bytes follow its end");
    }
  }

  ByteStream& compressed_;
  FilePath path_;
  z_stream stream_{};
  ByteBuffer buffer_ = ByteBuffer(std::size_t{256} << 10);
  bool isDone_ = false;
};

ByteBuffer decompressedOpening(const InputFile& file, Packing packing) {
  ByteStream compressed(ByteStream::from(file));
  return copyOf(ByteStream(decompress(compressed, packing, file.path())).opening(kTarBlockBytes));
}

}  // namespace

Packing packingSignedIn(Bytes opening) {
  // MPE's tar writes the old header, which has a checksum but no signature.
  if (ArchiveReader::isTarHeader(opening)) return Packing::Tar;
  for (const auto& [offset, magic, packing] : kSignatures) {
    if (opening.size() > offset && asText(opening.subspan(offset)).starts_with(magic)) return packing;
  }
  return Packing::None;
}

Packing packingOf(const InputFile& file) {
  const ByteBuffer opening = file.head(kTarBlockBytes);
  const Packing packing = packingSignedIn(opening);
  const std::string name = file.path().filename().string();
  if (withoutPackingSuffix(name) != name) return packing;
  // A bit map, a number or a word in the data can spell one of the short signatures.
  if (packing == Packing::Tar) return ArchiveReader::isTarHeader(opening) ? packing : Packing::None;
  try {
    if (packing == Packing::Gzip || packing == Packing::Compress) decompressedOpening(file, packing);
    return packing;
  } catch (const Error&) {
    return Packing::None;
  }
}

ByteStream::Supply decompress(ByteStream& compressed, Packing packing, const FilePath& path) {
  if (packing == Packing::Gzip) return [gzip = std::make_shared<GzipReader>(compressed, path)] { return gzip->next(); };
  auto reader = std::make_shared<ArchiveReader>(compressed, packing, path);
  return [reader, &compressed, path, hasMore = reader->nextMember().has_value()]() mutable {
    const Bytes piece = hasMore ? reader->nextPiece().bytes : Bytes();
    hasMore = !piece.empty();
    if (!hasMore && !compressed.endsAt(reader->bytesConsumed())) throw damagedError(path, "other bytes follow its end");
    return piece;
  };
}

}  // namespace packed

bool isPacked(const FilePath& path) {
  try {
    return packed::packingOf(InputFile(path)) != Packing::None;
  } catch (const Error&) {
    return false;
  }
}

bool packsOneFile(const FilePath& path) {
  if (!isPacked(path)) return false;
  const InputFile file(path);
  const Packing packing = packed::packingOf(file);
  try {
    if (packed::isCompression(packing))
      return packed::packingSignedIn(packed::decompressedOpening(file, packing)) != Packing::Tar;
    if (packing == Packing::Tar) return false;
    packed::ArchiveReader archive(path);
    int files = 0;
    for (auto member = archive.nextMember(); member && files < 2; member = archive.nextMember())
      files += member->kind == packed::Member::Kind::Folder || member->isMacMetadata() ? 0 : 1;
    return files == 1;
  } catch (const Error&) {
    // A damaged archive may be the file that is wanted, and unpacking it will then say what is wrong.
    return true;
  }
}

}  // namespace tf
