#include "rootfile/packed/extraction.h"

#include <fcntl.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstdlib>

#include "core/base/text.h"
#include "rootfile/packed/archive_reader.h"
#include "rootfile/root/ascii_transfer.h"
#include "rootfile/sets/file_names.h"

namespace tf::packed {
namespace {

constexpr std::uint64_t kUsualMaxBytes = std::uint64_t{16} << 30;
constexpr std::uint64_t kMaxMembers = 100'000;
constexpr std::size_t kMaxNameParts = 32;

std::uint64_t statedMaxBytes() {
  const char* variable = std::getenv("OT_UNPACK_LIMIT");
  if (variable == nullptr || *variable == '\0') return kUsualMaxBytes;
  const std::string text = upperCase(variable);
  std::uint32_t number = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
  const std::string_view unit = trimmed(end);
  const std::size_t power = unit.empty() ? std::string_view::npos : std::string_view("KMG").find(unit[0]);
  if (failure != std::errc{} || power == std::string_view::npos || (unit.size() > 1 && unit.substr(1) != "B"))
    throw usageError("OT_UNPACK_LIMIT must be a number and K, M or G, such as 200G, not {}", printable(variable));
  return std::uint64_t{number} << 10 * (power + 1);
}

// Leaves holes for runs of NULs, of which a sparse data set has many.
class UnpackedFile {
 public:
  explicit UnpackedFile(FilePath path)
      : path_(std::move(path)), descriptor_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)) {
    if (!descriptor_.isOpen()) fail();
  }

  [[nodiscard]] std::uint64_t size() const { return size_; }

  void write(std::uint64_t offset, Bytes bytes) {
    size_ = std::max(size_, offset + bytes.size());
    if (allBytesAre(bytes, 0)) return;
    while (!bytes.empty()) {
      const ssize_t written = ::pwrite(descriptor_.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
      if (written < 0 && errno == EINTR) continue;
      if (written < 0) fail();
      offset += written;
      bytes = bytes.subspan(written);
    }
  }

  void finish(std::uint64_t leastSize = 0) const {
    if (::ftruncate(descriptor_.get(), static_cast<off_t>(std::max(size_, leastSize))) != 0) fail();
  }

 private:
  [[noreturn]] void fail() const { throw outputError("cannot write {}: {}", path_.string(), systemCause()); }

  FilePath path_;
  Descriptor descriptor_;
  std::uint64_t size_ = 0;
};

class Extractor {
 public:
  Extractor(const InputFile& file, FilePath folder, UnpackLimits& limits)
      : file_(file), path_(file.path()), folder_(std::move(folder)), limits_(limits) {}

  Extracted run(Progress& progress) && {
    const Packing packing = packingOf(file_);
    progress.begin("Unpacking", file_.size(), "bytes");
    ByteStream stored([&progress, supply = ByteStream::from(file_)] {
      const Bytes piece = supply();
      progress.advance(piece.size());
      return piece;
    });
    if (isCompression(packing)) {
      readCompressed(decompress(stored, packing, path_));
    } else if (packing == Packing::Tar) {
      // tar has no checksum of the data. If an ASCII transfer added CRs to the last member alone, every header would
      // still be in place, so the file's size is the only sign.
      const std::uint64_t excess = file_.size() % kTarBlockBytes;
      if (excess > 0 && countAddedReturns(file_) % kTarBlockBytes == excess) throw addedReturnsError(path_.string());
      readTar(stored);
    } else {
      ArchiveReader archive(path_);
      readMembers(archive);
    }
    file_.requireUnchanged();
    progress.clear();
    return std::move(result_);
  }

 private:
  void readCompressed(const ByteStream::Supply& supply) {
    isCountedAsStream_ = true;
    ByteStream plain([&] {
      const Bytes piece = supply();
      limits_.addBytes(piece.size(), path_);
      return piece;
    });
    if (ArchiveReader::isTarHeader(plain.opening(kTarBlockBytes))) return readTar(plain);
    result_.isArchive = false;
    UnpackedFile output(result_.files.emplace_back(folder_ / withoutPackingSuffix(path_.filename().string())));
    for (Bytes piece = plain.next(); !piece.empty(); piece = plain.next()) output.write(output.size(), piece);
    output.finish();
  }

  // libarchive stops quietly where a header is missing or zeroed, and would leave an outer checksum unread.
  void readTar(ByteStream& stream) {
    ArchiveReader archive(stream, Packing::Tar, path_);
    readMembers(archive);
    const std::uint64_t end = archive.headerOffset();
    if (!stream.endsAt(end)) throw damagedError(path_, fmt::format("it goes on after an end mark at byte {}", end));
    if (stream.bytesRead() < end + kTarBlockBytes) throw damagedError(path_, "it has no end mark");
  }

  void readMembers(ArchiveReader& archive) {
    while (const std::optional<Member> member = archive.nextMember()) {
      limits_.addMember(path_);
      const FilePath place = placeOf(member->name);
      if (member->kind == Member::Kind::Folder || member->isMacMetadata()) continue;
      if (member->kind == Member::Kind::Other || place == folder_) {
        result_.passedOver.push_back(member->name.empty() ? "a member with an unreadable name" : member->name);
        continue;
      }
      makeRoomFor(place, member->name);
      result_.files.push_back(place);
      if (member->kind == Member::Kind::File) {
        writeMember(archive, *member, place);
      } else if (::link(placeOf(member->linkedName).c_str(), place.c_str()) != 0) {
        throw inputError("{} has {} as a link to {}, which it does not hold", path_.string(), printable(member->name),
                         printable(member->linkedName));
      }
    }
  }

  // A leading slash is dropped, as tar itself drops it.
  [[nodiscard]] FilePath placeOf(std::string_view name) const {
    const std::vector<std::string_view> parts = split(name, '/');
    if (std::ranges::find(parts, "..") != parts.end()) {
      throw inputError("{} has a member named {}, which would lie outside its folder; pack the files again",
                       path_.string(), printable(name));
    }
    if (parts.size() > kMaxNameParts)
      throw inputError("{} has folders nested past the limit of {}", path_.string(), kMaxNameParts);
    FilePath place = folder_;
    for (const std::string_view part : parts) {
      if (!part.empty() && part != ".") place /= printable(part);
    }
    return place;
  }

  void makeRoomFor(const FilePath& place, std::string_view name) const {
    std::error_code error;
    if (exists(place, error))
      throw inputError("{} holds {} twice; unpack it, and keep the right one", path_.string(), printable(name));
    if (!error) create_directories(place.parent_path(), error);
    if (error == std::errc::not_a_directory || error == std::errc::file_exists || error == std::errc::filename_too_long)
      throw inputError("{} has a member whose name cannot be used: {:.200}", path_.string(), printable(name));
    if (error) throw outputError("cannot write {}: {}", place.string(), error.message());
  }

  void writeMember(ArchiveReader& archive, const Member& member, const FilePath& place) {
    limits_.requireRoom(member.size, path_);
    UnpackedFile output(place);
    for (auto piece = archive.nextPiece(); !piece.bytes.empty(); piece = archive.nextPiece()) {
      if (!isCountedAsStream_) limits_.addBytes(piece.bytes.size(), path_);
      output.write(piece.offset, piece.bytes);
    }
    output.finish(member.size);
  }

  const InputFile& file_;
  const FilePath& path_;
  FilePath folder_;
  UnpackLimits& limits_;
  bool isCountedAsStream_ = false;
  Extracted result_;
};

}  // namespace

UnpackLimits::UnpackLimits() : maxBytes_(statedMaxBytes()) {}

void UnpackLimits::requireRoom(std::uint64_t bytes, const FilePath& path) const {
  if (bytes <= maxBytes_) return;
  throw inputError("{} unpacks past the limit of {} bytes; unpack it yourself, or set OT_UNPACK_LIMIT, such as to 200G",
                   path.string(), maxBytes_);
}

void UnpackLimits::addBytes(std::uint64_t bytes, const FilePath& path) { requireRoom(bytes_ += bytes, path); }

void UnpackLimits::addMember(const FilePath& path) {
  if (++members_ > kMaxMembers)
    throw inputError("{} is past the limit of {} members; pack the database alone", path.string(), kMaxMembers);
}

Extracted extract(const InputFile& file, const FilePath& folder, UnpackLimits& limits, Progress& progress) {
  return Extractor(file, folder, limits).run(progress);
}

}  // namespace tf::packed
