#include "rootfile/source/work_folder.h"

#include <algorithm>
#include <climits>

#include "core/base/output_file.h"
#include "core/base/text.h"
#include "rootfile/sets/file_names.h"

namespace tf {
namespace {

constexpr FindingKind kMemberPassedOver{"archive-member-unused", Severity::Warning};
constexpr int kMaxPackingDepth = 5;

// Findings that were counted but not listed are passed on too, or a report would give too few.
void passOnFindings(const Findings& from, Findings& to, const WorkFolder& work) {
  std::map<std::pair<std::string_view, std::string>, std::uint64_t> listedOfKind;
  std::map<Severity, std::uint64_t> listed;
  std::map<Severity, Finding> lastListable;
  for (Finding finding : from.listed()) {
    finding.message = work.reword(finding.message);
    ++listed[finding.kind.severity];
    if (++listedOfKind[{finding.kind.code, finding.location.set}] == Findings::kListedPerKind)
      lastListable.emplace(finding.kind.severity, finding);
    to.add(std::move(finding));
  }
  for (const auto& [severity, finding] : lastListable) {
    for (std::uint64_t i = listed[severity]; i < from.count(severity); ++i) to.add(finding);
  }
}

bool continuesName(std::string_view rest) {
  if (rest.starts_with('.') || rest.starts_with(';')) rest.remove_prefix(1);
  return !rest.empty() && (isLetterOrDigit(rest[0]) || rest[0] == '_' || rest[0] == '-');
}

}  // namespace

void WorkFolder::run(Findings& findings, const std::function<void(Findings&)>& work) {
  Findings own;
  const auto passOn = [&] {
    for (Finding& remark : std::exchange(remarks_, {})) own.add(std::move(remark));
    passOnFindings(own, findings, *this);
  };
  try {
    work(own);
  } catch (const Error& error) {
    passOn();
    const std::string_view message = error.what();
    // A full disk is the one failure that is about the scratch folder itself.
    if (error.code() == ExitCode::OutputFailed && scratch_ &&
        message.find(scratch_->path().filename().string()) != std::string_view::npos) {
      throw outputError("{}; --work-folder or TMPDIR names another place in which to unpack {}", message,
                        copies_.begin()->second.origin.string());
    }
    throw Error(error.code(), reword(message));
  }
  passOn();
}

FilePath WorkFolder::newFolder(Copy copy) {
  if (!scratch_) scratch_.emplace(parent_);
  FilePath folder = scratch_->path() / std::to_string(copies_.size());
  createFolders(folder);
  copies_[folder.string()] = std::move(copy);
  return folder;
}

WorkFolder::Copy WorkFolder::describe(const FilePath& path) const {
  Copy copy{path, reword(path.string()), reword((path / "").string())};
  for (FilePath outer = path; outer.has_relative_path(); outer = outer.parent_path()) {
    const auto found = copies_.find(outer.string());
    if (found == copies_.end()) continue;
    copy.origin = found->second.origin;
    copy.depth = found->second.depth;
    break;
  }
  return copy;
}

FilePath WorkFolder::originOf(const FilePath& path) const { return describe(path).origin; }

FilePath WorkFolder::newFolderFor(const FilePath& original) {
  Copy copy = describe(original);
  copy.shownWithin = copy.shownAs + ":";
  ++copy.depth;
  return newFolder(std::move(copy));
}

FilePath WorkFolder::unpack(const FilePath& path) {
  if (const auto done = unpacked_.find(path); done != unpacked_.end()) return done->second;
  if (!isPacked(path)) return path;
  const FilePath folder = newFolderFor(path);
  const Copy copy = describe(folder);
  if (copy.depth > kMaxPackingDepth)
    throw inputError("{} is packed past the limit of {} layers; unpack it first", path.string(), kMaxPackingDepth);
  if (!limits_) limits_.emplace();
  const packed::Extracted extracted = packed::extract(InputFile(path), folder, *limits_, progress_);
  for (const std::string& name : extracted.passedOver) {
    remarks_.push_back(
        {kMemberPassedOver,
         {},
         fmt::format("{} holds {}, which is not a plain file and is not read", path.string(), printable(name))});
  }
  if (extracted.files.size() != 1) return unpacked_[path] = folder;
  if (!extracted.isArchive) copies_[extracted.files[0].string()] = copy;
  return unpacked_[path] = unpack(extracted.files[0]);
}

FilePath WorkFolder::withUnpacked(const FilePath& folder, const std::vector<FilePath>& packedFiles) {
  std::map<std::string, FilePath> files;
  for (const FilePath& path : entriesOfKind(folder, EntryKind::File)) files[path.filename()] = path;
  std::map<std::string, FilePath> replacements;
  for (const FilePath& path : packedFiles) {
    const FilePath inner = unpack(path);
    if (inner == path || is_directory(inner)) continue;
    const auto [place, isNew] = replacements.emplace(inner.filename(), inner);
    if (!isNew && place->second != inner) {
      throw inputError("{} and {} both hold {}; remove the one that does not belong", place->second.string(),
                       inner.string(), place->first);
    }
    files.erase(path.filename());
  }
  if (replacements.empty()) return folder;
  replacements.merge(files);
  FilePath view = newFolder(describe(folder));
  for (const auto& [name, path] : replacements) {
    std::error_code error;
    create_symlink(resolvedPath(path), view / name, error);
    if (error) throw outputError("cannot write {}: {}", (view / name).string(), error.message());
    copies_[(view / name).string()] = describe(path);
  }
  return view;
}

std::string WorkFolder::reword(std::string_view message) const {
  if (!scratch_) return std::string(message);
  const std::string top = scratch_->path().string();
  std::string result;
  for (std::size_t at = message.find(top); at != std::string_view::npos; at = message.find(top)) {
    result += message.substr(0, at);
    message.remove_prefix(at);
    // The longest name of a copy that the text begins with.
    std::size_t length = std::min<std::size_t>(message.size(), PATH_MAX);
    while (length > top.size() &&
           (continuesName(message.substr(length)) || !copies_.contains(message.substr(0, length))))
      --length;
    const auto copy = copies_.find(message.substr(0, length));
    const bool isWithin = copy != copies_.end() && message.substr(length).starts_with('/');
    result += copy == copies_.end() ? top : isWithin ? copy->second.shownWithin : copy->second.shownAs;
    message.remove_prefix(length + (isWithin ? 1 : 0));
  }
  return result.append(message);
}

}  // namespace tf
