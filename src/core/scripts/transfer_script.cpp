#include "core/scripts/transfer_script.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

constexpr FindingKind kNoFiles{"no-files-yet", Severity::Warning};
constexpr FindingKind kAsciiMode{"ascii-transfer", Severity::Warning};

// Both clients read double quotes and backslashes in the same way.
std::string word(std::string_view text) {
  if (printable(text) != text) throw usageError("a batch file cannot hold a name or password with a control character");
  return "\"" + replaceAll(replaceAll(text, "\\", "\\\\"), "\"", "\\\"") + "\"";
}

// A leading hyphen would be an option, and to ftp a leading bar a command.
std::string pathWord(const std::string& path) {
  return word(path.starts_with('-') || path.starts_with('|') ? "./" + path : path);
}

std::vector<FilePath> filesIn(const FilePath& folder, std::string_view prefix,
                              std::initializer_list<std::string_view> suffixes) {
  std::vector<FilePath> files;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    const std::string name = upperCase(entry.path().filename().string());
    const bool hasSuffix =
        std::any_of(suffixes.begin(), suffixes.end(), [&](std::string_view s) { return name.ends_with(s); });
    if (name.starts_with(prefix) && hasSuffix && entry.is_regular_file(ignored)) files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end());
  return files;
}

class TransferScript {
 public:
  TransferScript(const TransferOptions& options, Findings& findings) : options_(options), findings_(findings) {}

  std::string format() {
    if (options_.useFtp) {
      text_ = fmt::format("open {}\n", options_.host);
      if (!options_.logon.user.empty())
        text_ += fmt::format("user {} {}\n", word(options_.logon.user), word(options_.logon.password.reveal()));
      text_ += "binary\n";
    }
    FilePath made;
    for (const FilePath& part : FilePath(options_.remoteFolder)) {
      // A hyphen lets sftp go on if the folder is there already.
      if (!part.empty() && (made /= part) != "/")
        text_ += fmt::format("{}mkdir {}\n", options_.useFtp ? "" : "-", pathWord(made));
    }
    if (!made.empty()) text_ += fmt::format("cd {}\n", pathWord(made));
    putSchemas();
    putGroup(options_.controlFolder, options_.database.parts()[0], {".CLT", ".SUM"});
    if (options_.useFtp && options_.dataAsText) {
      text_ += "ascii\n";
      findings_.add(
          {kAsciiMode, {}, "ASCII mode can change line ends within the data; binary mode is right for every file"});
    }
    putGroup(options_.dataFolder, options_.database.parts()[0], {".DAT"});
    return text_ + "bye\n";
  }

 private:
  void put(const FilePath& file, const std::string& remoteName) {
    text_ += fmt::format("put {} {}\n", pathWord(file), pathWord(remoteName));
  }

  // Files that are not there yet are sent by a pattern.
  void putGroup(const FilePath& folder, std::string_view prefix, std::initializer_list<std::string_view> suffixes) {
    const std::vector<FilePath> files = filesIn(folder, prefix, suffixes);
    for (const FilePath& file : files) put(file, file.filename());
    if (!files.empty()) return;
    const std::string pattern = fmt::format("{}*{}", prefix, *suffixes.begin());
    findings_.add(
        {kNoFiles, {}, fmt::format("{} has no {} yet, so the script names that pattern", folder.string(), pattern)});
    text_ += options_.useFtp ? fmt::format("lcd {}\nmput {}\nlcd {}\n", pathWord(folder), pattern,
                                           word(std::filesystem::current_path().string()))
                             : fmt::format("put {}/{}\n", pathWord(folder), pattern);
  }

  // otdrv -osmusic2.otschema names a file of the group OTSCHEMA, which arrives in upper case as it would from MPE.
  void putSchemas() {
    const std::string& group = options_.schemaGroup;
    if (group.empty()) return;
    std::error_code ignored;
    if (std::filesystem::is_regular_file(group, ignored)) return put(group, FilePath(group).filename());
    const std::vector<FilePath> members = filesIn(".", "", {upperCase("." + group)});
    for (const FilePath& file : members) put(file, upperCase(file.filename().string()));
    if (members.empty() || std::filesystem::is_directory(group, ignored)) putGroup(group, "", {""});
  }

  const TransferOptions& options_;
  Findings& findings_;
  std::string text_;
};

}  // namespace

std::string formatTransferScript(const TransferOptions& options, Findings& findings) {
  const auto isHostCharacter = [](char c) {
    return isLetterOrDigit(c) || std::string_view(".-_:").find(c) != std::string::npos;
  };
  if (options.host.starts_with('-') || !std::all_of(options.host.begin(), options.host.end(), isHostCharacter)) {
    throw usageError("-h takes a host's name or address, not \"{}\"", options.host);
  }
  const std::string script = TransferScript(options, findings).format();
  return options.useFtp ? script : fmt::format("# For sftp -b, to {}\n{}", options.host, script);
}

std::string transferCommand(const TransferOptions& options, const FilePath& script) {
  if (options.useFtp) return "ftp -n -i < " + shellQuoted(script.string());
  const std::string& user = options.logon.user;
  return fmt::format("sftp -b {} -- {}", shellQuoted(script.string()),
                     shellQuoted(user.empty() ? options.host : user + "@" + options.host));
}

}  // namespace tf
