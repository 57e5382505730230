// A classic (TRANSPORT) STORE tape in a SIMH image: its files, and the databases among them.
#pragma once

#include "core/base/database_name.h"
#include "rootfile/tape/tape_index.h"

namespace tf {

struct TapeDatabase {
  DatabaseName name;
  // The root, then those of its data sets that the directory lists.
  std::vector<const TapeFile*> files;
  // The file names of those that it does not.
  std::vector<std::string> missingSets;
};

enum class RestoreForm : std::uint8_t { LabelsAndData, AsStored };

class StoreTape {
 public:
  // Reads the whole image and checks every file label. A file that cannot be restored fails only when it is asked for.
  StoreTape(const FilePath& path, Findings& findings, Progress& progress);
  StoreTape(const StoreTape&) = delete;
  StoreTape& operator=(const StoreTape&) = delete;

  [[nodiscard]] const FilePath& path() const { return image_.path(); }
  [[nodiscard]] const std::vector<TapeFile>& files() const { return index_.files; }
  [[nodiscard]] const std::vector<TapeDatabase>& databases() const { return databases_; }
  [[nodiscard]] bool continuesOnAnotherReel() const { return index_.continuesOnAnotherReel; }
  // The one that `wanted` names, or the only one if it is absent. Throws an error that lists the choices.
  [[nodiscard]] const TapeDatabase& database(const std::optional<DatabaseName>& wanted) const;

  static bool canRestore(const TapeFile& file, RestoreForm form);
  // Throws one input error for all of these files that cannot be restored. `advice` closes it.
  void requireRestorable(const std::vector<const TapeFile*>& files, RestoreForm form, std::string_view advice) const;
  // Writes each under its own file name in `folder`, or in its ACCOUNT/GROUP there, for the owner alone to read.
  enum class Folders : std::uint8_t { Flat, ByGroup };
  void restore(const std::vector<const TapeFile*>& files, RestoreForm form, const FilePath& folder, Folders folders,
               Progress& progress) const;

 private:
  void findDatabases(Findings& findings);

  InputFile image_;
  TapeIndex index_;
  std::vector<TapeDatabase> databases_;
};

// ACCOUNT/GROUP/FILE, as under $OT_MPE_ROOT. The name must be valid.
FilePath pathByGroup(const StoredName& name);

// The place in `names` of `wanted`, or of the one that begins with its parts, or of the only one if it is absent.
// Otherwise a usage error, which says what `holder` holds.
std::size_t chooseDatabase(const std::vector<DatabaseName>& names, const std::optional<DatabaseName>& wanted,
                           const FilePath& holder);

}  // namespace tf
