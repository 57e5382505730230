#include "support/models/tape_builder.h"

#include <fmt/core.h>

#include "rootfile/model/block_layout.h"
#include "rootfile/root/root_file.h"

namespace tf::test {

void StoredFile::setLabelHalfword(std::size_t index, int value) {
  bytes[2 * index] = static_cast<char>(value >> 8);
  bytes[2 * index + 1] = static_cast<char>(value);
}

StoredFile storedFile(const std::vector<std::string>& name, const FileShape& shape, const std::string& contents) {
  StoredFile file{fmt::format("{:8}{:8}{:8}", name[0], name[1], name[2])};
  const std::size_t labelBytes = kSectorBytes * shape.userLabels;
  const std::size_t dataOffset =
      roundUp(kSectorBytes + labelBytes, roundUp<std::size_t>(shape.blockBytes, kSectorBytes));
  file.bytes = file.name;
  file.bytes.resize(kSectorBytes);
  file.bytes += contents.substr(0, labelBytes);
  file.bytes.resize(dataOffset, '?');
  file.bytes += contents.substr(labelBytes);
  file.setLabelHalfword(26, shape.code);
  file.setLabelHalfword(29, shape.userLabels * 0x101);
  file.setLabelHalfword(31, shape.records);
  file.setLabelHalfword(37, -shape.recordBytes);
  file.setLabelHalfword(38, shape.blockBytes / 2);
  file.setLabelHalfword(39, static_cast<int>(dataOffset));
  file.setLabelHalfword(43, shape.records);
  return file;
}

std::vector<StoredFile> storedDatabase(std::string_view fixture, const std::string& group, const std::string& account) {
  const FilePath root = fixtureRoot(fixture);
  const Model model = readRootFile(InputFile(root)).model;
  const std::string rootBytes = readFile(root);
  const int labels = 3 + static_cast<int>((model.items.size() + 15) / 16 + (model.sets.size() + 15) / 16);
  const int records = static_cast<int>(rootBytes.size() / kSectorBytes) - labels;
  std::vector<StoredFile> files{storedFile({model.name, group, account}, {-400, 256, 256, records, labels}, rootBytes)};
  for (const Set& set : model.sets) {
    const std::string name = fmt::format("{}{:02}", model.name, files.size());
    const std::string bytes = readFile(root.parent_path() / name);
    const BlockLayout layout(model, set);
    const auto block = static_cast<int>(layout.blockBytes());
    const auto blocks = static_cast<int>((bytes.size() - kSectorBytes) / layout.stride(true));
    files.push_back(storedFile({name, group, account}, {-401, block, block, blocks, 1}, bytes));
  }
  return files;
}

std::string tapeMarker(std::uint32_t value) {
  std::string bytes;
  for (int shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(value >> shift);
  return bytes;
}

std::string tapeRecord(const std::string& data, std::uint32_t flags) {
  const std::string length = tapeMarker(static_cast<std::uint32_t>(data.size()) | flags);
  return length + data + std::string(data.size() % 2, '\0') + length;
}

std::string TapeBuilder::image() const {
  const std::string mark = tapeMarker(0);
  const auto section = [&](const std::string& bytes, const std::string& ahead) {
    std::string records;
    for (std::size_t at = 0; at < bytes.size(); at += recordBytes)
      records += ahead + tapeRecord(bytes.substr(at, recordBytes));
    return records + mark;
  };
  std::string label = "STORE/RESTORE LABEL-HP/3000.";
  label.resize(80);
  label[54] = static_cast<char>(statedBlock >> 8);
  label[55] = static_cast<char>(statedBlock);
  std::string directory;
  for (const StoredFile& file : files) directory += file.name;
  std::string tape =
      leadingFiles[0] + mark + leadingFiles[1] + mark + tapeRecord(label) + mark + section(directory, "");
  for (const StoredFile& file : files) {
    if (!file.bytes.empty()) tape += section(file.bytes, filler);
  }
  label[43] = lastFileWhole ? 1 : 0;
  label[45] = lastReel ? 1 : 0;
  return tape + tapeRecord(label) + mark + mark + mark;
}

FilePath musicTape() { return projectFolder() / "tests/fixtures/music-tape/music.tap"; }

}  // namespace tf::test
