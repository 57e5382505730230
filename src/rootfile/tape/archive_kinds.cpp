#include "rootfile/tape/archive_kinds.h"

#include <array>

#include "core/base/text.h"
#include "rootfile/packed/packing.h"
#include "rootfile/root/ascii_transfer.h"
#include "rootfile/tape/simh_reader.h"

namespace tf {
namespace {

using namespace std::string_view_literals;

// The native layout is unpublished, so this goes by the system's names in the first sector.
constexpr std::size_t kOpeningBytes = 256;
constexpr std::array kNativeWords{"MPEXL"sv, "MPE XL"sv, "MPE/XL"sv, "MPE/IX"sv, "TURBOSTORE"sv};

}  // namespace

bool isTapeImage(const InputFile& file) { return SimhReader(file).nextAfterMarks().hasData(); }

Error nativeStoreError(const FilePath& path, std::string_view evidence) {
  return inputError(
      "{} looks like a native-mode STORE archive ({}), whose format is unpublished; store the database again with "
      "STORE ...;TRANSPORT and make a SIMH image of that tape, or bring its schema text and an export",
      path.string(), evidence);
}

void refuseKnownArchive(const FilePath& path, Bytes opening) {
  const std::string_view text = asText(opening);
  if (text.starts_with("VOL1")) {
    throw inputError("{} is a tape with ANSI labels; store the database again with ;TRANSPORT on an unlabelled tape",
                     path.string());
  }
  if (packed::packingSignedIn(opening) == Packing::Tar)
    throw inputError("{} holds a tar archive; copy that off the tape as a file, and name the file", path.string());
  const std::string upper = upperCase(text.substr(0, kOpeningBytes));
  if (upper.find("STORE") == std::string::npos) return;
  for (const std::string_view word : kNativeWords) {
    if (upper.find(word) != std::string::npos) throw nativeStoreError(path, fmt::format("its header says {}", word));
  }
}

void refuseKnownArchive(const InputFile& file) {
  const ByteBuffer opening = file.head(2 * kOpeningBytes);
  if (packed::packingSignedIn(opening) != Packing::None)
    throw packed::damagedError(file.path(), "it has a packed file's signature, but no sound header");
  refuseKnownArchive(file.path(), opening);
  if (asText(opening).find(kStoreSignature) == std::string_view::npos) return;
  if (countAddedReturns(file) > 0) throw addedReturnsError(file.path().string());
  throw inputError(
      "{} has a STORE label, but not in a whole SIMH record: it is a native-mode store-to-disk archive, a plain copy "
      "of a tape, cut short or transferred in ASCII mode; make a SIMH image of a STORE ...;TRANSPORT tape, or bring "
      "schema text and an export",
      file.path().string());
}

}  // namespace tf
