#include "rootfile/set_files.h"

#include <set>

#include "base/error.h"
#include "base/output_file.h"
#include "base/text.h"
#include "rootfile/database_name.h"

namespace tf {
namespace {

std::size_t countChunks(const FilePath& setFile) {
  const std::string prefix = upperCase(setFile.filename().string()) + ".";
  std::set<std::string> names;
  std::error_code ignored;
  const FilePath folder = setFile.has_parent_path() ? setFile.parent_path() : ".";
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    const std::string name = upperCase(entry.path().filename().string());
    const bool isChunk = name.size() == prefix.size() + 3 && name.starts_with(prefix) && !name.ends_with(".000") &&
                         name.find_first_not_of("0123456789", prefix.size()) == std::string::npos;
    if (isChunk) names.insert(name);
  }
  return names.size();
}

}  // namespace

std::string setFileName(std::string_view database, SetNumber set) {
  constexpr unsigned kFirstLettered = 100;
  if (raw(set) < kFirstLettered) return fmt::format("{}{:02}", database, set);
  return fmt::format("{}{}{}", database, static_cast<char>('A' + (raw(set) - kFirstLettered) / 10), raw(set) % 10);
}

std::string chunkFileName(std::string_view setFile, std::size_t index) {
  return fmt::format("{}.{:03}", setFile, index + 1);
}

SetFiles openSetFiles(const FilePath& root, const Model& model, SetNumber set) {
  const FilePath folder = root.parent_path();
  const auto missing = [&](const std::string& name) {
    std::error_code ignored;
    return inputError("{} ({}) is missing; every data set must be {}", (folder / name).string(), model.set(set).name,
                      exists(root, ignored) ? "beside the root file" : "in this folder");
  };
  // The files may have been renamed along with the root, or the root alone.
  const std::string expected = setFileName(root.filename().string(), set);
  std::optional<FilePath> path = findIgnoringCase(folder, expected);
  if (!path && !findIgnoringCase(folder, setFileName(root.filename().string(), SetNumber{1}))) {
    path = findIgnoringCase(folder, setFileName(model.name, set));
  }
  if (!path) throw missing(expected);

  const auto file = std::make_shared<const InputFile>(*path);
  const std::size_t chunks = countChunks(*path);
  if (chunks == 0) return {nullptr, {file}};
  SetFiles files{file, {}};
  for (std::size_t i = 0; i < chunks; ++i) {
    const std::string name = chunkFileName(path->filename().string(), i);
    const std::optional<FilePath> chunk = findIgnoringCase(folder, name);
    if (!chunk) throw missing(name);
    files.chunks.push_back(std::make_shared<const InputFile>(*chunk));
  }
  return files;
}

void refuseToOverwriteDatabase(const FilePath& root, const Model& model, const FilePath& output) {
  if (output.empty()) return;
  refuseToOverwrite(root, output);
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
