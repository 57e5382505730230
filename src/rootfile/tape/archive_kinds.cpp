#include "rootfile/tape/archive_kinds.h"

#include <array>

#include "base/text.h"
#include "rootfile/tape/simh_reader.h"

namespace tf {
namespace {

using namespace std::string_view_literals;

struct ArchiveKind {
  std::size_t offset;
  std::string_view magic;
  std::string_view advice;
};

constexpr std::array<ArchiveKind, 9> kArchiveKinds{{
    {0, "\x1F\x8B", "is compressed with gzip; unpack it with gunzip first"},
    {0, "\x1F\x9D", "is compressed with compress; unpack it with gunzip first"},
    {4, "1AY&SY", "is compressed with bzip2; unpack it with bunzip2 first"},
    {0, "\xFD\x37zXZ\0"sv, "is compressed with xz; unpack it with unxz first"},
    {0, "\x28\xB5\x2F\xFD", "is compressed with zstd; unpack it with unzstd first"},
    {0, "PK\x03\x04", "is a zip archive; unpack it with unzip first"},
    {0, "7z\xBC\xAF\x27\x1C", "is a 7-Zip archive; unpack it with 7z first"},
    {257, "ustar", "is a tar archive; unpack it with tar first, and name the root file"},
    {0, "VOL1", "is a tape with ANSI labels; store the database again with ;TRANSPORT on an unlabelled tape"},
}};

// The native layout is unpublished, so this goes by the system's names in the first sector.
constexpr std::size_t kOpeningBytes = 256;
constexpr std::array kNativeWords{"MPEXL"sv, "MPE XL"sv, "MPE/XL"sv, "MPE/IX"sv, "TURBOSTORE"sv};

}  // namespace

bool isTapeImage(const InputFile& file) { return SimhReader(file).nextAfterMarks().hasData(); }

void refuseTape(const FilePath& path) {
  if (isTapeImage(InputFile(path)))
    throw inputError("{} is a tape; extract it with tirestore, and name the root file", path.string());
}

Error nativeStoreError(const FilePath& path, std::string_view evidence) {
  return inputError(
      "{} looks like a native-mode STORE archive ({}), whose format is unpublished; store the database again with "
      "STORE ...;TRANSPORT and make a SIMH image of that tape, or bring its schema text and an export",
      path.string(), evidence);
}

void refuseKnownArchive(const FilePath& path, Bytes opening) {
  const std::string_view text = asText(opening);
  for (const ArchiveKind& kind : kArchiveKinds) {
    if (text.size() > kind.offset && text.substr(kind.offset).starts_with(kind.magic)) {
      throw inputError("{} {}", path.string(), kind.advice);
    }
  }
  const std::string upper = upperCase(text.substr(0, kOpeningBytes));
  if (upper.find("STORE") == std::string::npos) return;
  for (const std::string_view word : kNativeWords) {
    if (upper.find(word) != std::string::npos) throw nativeStoreError(path, fmt::format("its header says {}", word));
  }
}

void refuseKnownArchive(const InputFile& file) {
  const ByteBuffer opening = file.head(2 * kOpeningBytes);
  refuseKnownArchive(file.path(), opening);
  if (asText(opening).find(kStoreSignature) == std::string_view::npos) return;
  throw inputError(
      "{} has a STORE label, but not in a whole SIMH record: it is a native-mode store-to-disk archive, a plain copy "
      "of a tape, or cut short; make a SIMH image of a STORE ...;TRANSPORT tape, or bring schema text and an export",
      file.path().string());
}

}  // namespace tf
