#include "rootfile/sets/set_files.h"

#include "core/base/database_name.h"
#include "core/base/output_file.h"
#include "core/base/text.h"
#include "rootfile/model/block_layout.h"
#include "rootfile/root/ascii_transfer.h"
#include "rootfile/sets/set_search.h"

namespace tf {
namespace {

// An ASCII transfer can add just enough bytes to make whole blocks, so the size alone would not show it.
void refuseAsciiTransfer(const InputFile& file, const Model& model, const Set& set) {
  constexpr std::uint64_t kSampleBytes = std::uint64_t{64} << 10;
  const std::string described = fmt::format("{} ({})", file.path().string(), set.name);
  const BlockLayout layout(model, set);
  const std::optional<std::size_t> record = recordsWithLineEnds(file.head(kSampleBytes));
  // An unpadded block may have just that length, and end in a line of text.
  if (record && *record + kHalfword != layout.blockBytes()) throw lineEndsError(described, *record);
  const auto holdsBlocks = [&](std::uint64_t size, bool allOfThem) {
    for (const std::size_t stride : {layout.stride(true), layout.stride(false)}) {
      for (const std::size_t label : {std::size_t{0}, kSectorBytes}) {
        const std::uint64_t whole = label + std::uint64_t{divideRoundingUp(set.capacity, set.blockingFactor)} * stride;
        if (allOfThem ? size == whole : size % stride == label % stride) return true;
      }
    }
    return false;
  };
  if (holdsBlocks(file.size(), true)) return;
  const std::uint64_t before = file.size() - countAddedReturns(file);
  if (holdsBlocks(before, true) || (holdsBlocks(before, false) && !holdsBlocks(file.size(), false)))
    throw addedReturnsError(described);
}

}  // namespace

std::string setFileName(std::string_view database, SetNumber set) { return numberedFileName(database, raw(set)); }

std::string chunkFileName(std::string_view setFile, std::size_t index) {
  return fmt::format("{}.{:03}", setFile, index + 1);
}

SetFiles openSetFiles(const FilePath& root, const Model& model, SetNumber set) {
  SetFiles files;
  for (const FilePath& path : SetSearch(root, model).filesOf(set))
    files.chunks.push_back(std::make_shared<const InputFile>(path));
  if (files.chunks.size() > 1) {
    files.control = files.chunks.front();
    files.chunks.erase(files.chunks.begin());
  }
  for (const auto& chunk : files.chunks) refuseAsciiTransfer(*chunk, model, model.set(set));
  return files;
}

void refuseToOverwriteDatabase(const FilePath& root, const Model& model, const FilePath& output) {
  if (output.empty()) return;
  refuseToOverwrite(root, output);
  for (const FilePath& file : SetSearch(root, model).possibleFiles()) refuseToOverwrite(file, output);
  const FilePath resolved = resolvedPath(output);
  const bool isChunk = resolved.extension().string().find_first_not_of(".0123456789") == std::string::npos;
  const std::string name = (isChunk ? resolved.stem() : resolved.filename()).string();
  for (const SetNumber set : model.setNumbers()) {
    for (const std::string& database : {root.filename().string(), model.name}) {
      if (sameIgnoringCase(name, setFileName(database, set)))
        refuseToOverwrite(root.parent_path() / resolved.filename(), output);
    }
  }
}

}  // namespace tf
