// The ways in which a file can be compressed or archived. Its content tells which, whatever its name.
#pragma once

#include "rootfile/packed/byte_stream.h"

namespace tf {

enum class Packing : std::uint8_t { None, Tar, Zip, SevenZip, Gzip, Compress, Bzip2, Xz, Zstd };

// False for a folder, and for a file that cannot be read.
bool isPacked(const FilePath& path);
// Whether it is packed, and is not a tar archive or an archive of several files. It reads only the file's index.
bool packsOneFile(const FilePath& path);

namespace packed {

inline constexpr std::size_t kTarBlockBytes = 512;

Packing packingOf(const InputFile& file);
// What the signature alone suggests.
Packing packingSignedIn(Bytes opening);
constexpr bool isCompression(Packing packing) { return packing >= Packing::Gzip; }
// The result borrows `compressed`. It checks the format's checksums, and that only padding follows the data.
ByteStream::Supply decompress(ByteStream& compressed, Packing packing, const FilePath& path);

}  // namespace packed
}  // namespace tf
