#include "rootfile/packed/archive_reader.h"

#include <archive.h>
#include <archive_entry.h>

#include <clocale>

#include "core/base/text.h"

namespace tf::packed {
namespace {

// Anything but ARCHIVE_OK means that libarchive would run another program.
int enableDecompressor(archive* handle, Packing packing) {
  switch (packing) {
    case Packing::Compress: return archive_read_support_filter_compress(handle);
    case Packing::Bzip2: return archive_read_support_filter_bzip2(handle);
    case Packing::Xz: return archive_read_support_filter_xz(handle);
    default: return archive_read_support_filter_zstd(handle);
  }
}

// libarchive gives names in the thread's character set, and drops those that do not fit it.
class Utf8Names {
 public:
  Utf8Names() {
    static auto* const kUtf8 = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    former_ = ::uselocale(kUtf8);
  }
  Utf8Names(const Utf8Names&) = delete;
  Utf8Names& operator=(const Utf8Names&) = delete;
  ~Utf8Names() { ::uselocale(former_); }

 private:
  locale_t former_;
};

Member::Kind kindOfMember(archive_entry* entry) {
  if (archive_entry_hardlink(entry) != nullptr) return Member::Kind::HardLink;
  if (archive_entry_filetype(entry) == AE_IFDIR) return Member::Kind::Folder;
  return archive_entry_filetype(entry) == AE_IFREG ? Member::Kind::File : Member::Kind::Other;
}

}  // namespace

ArchiveReader::Handle ArchiveReader::newHandle() {
  Handle handle(archive_read_new(), archive_read_free);
  if (!handle) throw std::bad_alloc();
  return handle;
}

ArchiveReader::ArchiveReader(ByteStream& stream, Packing packing, FilePath path)
    : path_(std::move(path)), stream_(&stream) {
  archive* handle = handle_.get();
  if (packing == Packing::Tar) {
    archive_read_support_format_tar(handle);
  } else if (enableDecompressor(handle, packing) == ARCHIVE_OK) {
    archive_read_support_format_empty(handle);
    archive_read_support_format_raw(handle);
  } else {
    throw inputError("{} is compressed in a way that this libarchive lacks; unpack it first", path_.string());
  }
  const auto read = [](archive* /*handle*/, void* context, const void** bytes) -> la_ssize_t {
    auto& self = *static_cast<ArchiveReader*>(context);
    try {
      const Bytes piece = self.stream_->next();
      *bytes = piece.data();
      return std::ssize(piece);
    } catch (...) {
      self.streamFailure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  };
  if (archive_read_open(handle, this, nullptr, read, nullptr) != ARCHIVE_OK) fail();
  if (packing != Packing::Tar && archive_filter_count(handle) < 2) throw damagedError(path_, "its header is unsound");
}

ArchiveReader::ArchiveReader(FilePath path) : path_(std::move(path)) {
  constexpr std::size_t kReadBytes = std::size_t{256} << 10;
  // Read as a stream, a zip archive that is cut between two members would pass for a whole one.
  archive_read_support_format_zip_seekable(handle_.get());
  archive_read_support_format_7zip(handle_.get());
  if (archive_read_open_filename(handle_.get(), path_.c_str(), kReadBytes) != ARCHIVE_OK)
    throw damagedError(path_, "the index at its end is missing");
}

bool ArchiveReader::isTarHeader(Bytes opening) {
  // libarchive takes a block of NULs for an empty archive.
  if (opening.size() < kTarBlockBytes || opening[0] == 0) return false;
  const Handle handle = newHandle();
  archive_read_support_format_tar(handle.get());
  return archive_read_open_memory(handle.get(), opening.data(), kTarBlockBytes) == ARCHIVE_OK;
}

void ArchiveReader::fail() const {
  if (streamFailure_) std::rethrow_exception(streamFailure_);
  const char* said = archive_error_string(handle_.get());
  const std::string cause = printable(trimmed(said != nullptr ? said : "its data is unsound"));
  throw damagedError(path_, member_.empty() ? cause : fmt::format("{}, at {}", cause, printable(member_)));
}

std::optional<Member> ArchiveReader::nextMember() {
  const Utf8Names utf8;
  archive_entry* entry = nullptr;
  const int status = archive_read_next_header(handle_.get(), &entry);
  if (status == ARCHIVE_EOF && !streamFailure_) return std::nullopt;
  // It warns of a name that it cannot convert, and may then leave that out.
  if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail();
  const char* name = archive_entry_pathname(entry);
  const char* linked = archive_entry_hardlink(entry);
  const Member member{name != nullptr ? name : "", kindOfMember(entry),
                      static_cast<std::uint64_t>(archive_entry_size(entry)), linked != nullptr ? linked : ""};
  if (archive_format(handle_.get()) != ARCHIVE_FORMAT_RAW) member_ = member.name;
  if (archive_entry_is_encrypted(entry) != 0)
    throw inputError("{} is encrypted; unpack it with its password first", path_.string());
  return member;
}

ArchiveReader::Piece ArchiveReader::nextPiece() {
  while (true) {
    const void* bytes = nullptr;
    std::size_t size = 0;
    la_int64_t offset = 0;
    const int status = archive_read_data_block(handle_.get(), &bytes, &size, &offset);
    if (status == ARCHIVE_EOF && !streamFailure_) return {};
    // A wrong checksum is only a warning to libarchive.
    if (status != ARCHIVE_OK) fail();
    if (size > 0) return {static_cast<std::uint64_t>(offset), {static_cast<const std::uint8_t*>(bytes), size}};
  }
}

std::uint64_t ArchiveReader::headerOffset() const { return archive_read_header_position(handle_.get()); }

std::uint64_t ArchiveReader::bytesConsumed() const { return archive_filter_bytes(handle_.get(), -1); }

}  // namespace tf::packed
