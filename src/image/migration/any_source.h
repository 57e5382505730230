// Opens whatever a user names as a source: a root file, a STORE tape, a folder with one of them, or exports or data
// sets with schema text; and any of these compressed or in an archive. Every route ends in the one reader, Source.
#pragma once

#include <functional>

#include "core/base/database_name.h"
#include "core/base/job.h"
#include "core/plan/rules.h"
#include "image/import/import_options.h"
#include "rootfile/source/source_options.h"

namespace tf {

class WorkFolder;

struct AnySourceOptions {
  SourceOptions files;
  std::string schema;
  // By default $TMPDIR.
  std::string workFolder;
  // Its reject folder is by default DB-rejects, in the current folder.
  ImportOptions imports;
  // That in which the rules will read text, for exports whose stored character set is not stated.
  std::string charsetOfRules;
  // Where the source is to be compared with a migration: the options that its exports had, if it has stored any.
  std::function<std::optional<ImportOptions>(const Model&)> storedImports;

  // Unless another is stated, an export's text is stored in the character set in which the rules will read it.
  [[nodiscard]] AnySourceOptions under(const Rules& rules) const;
};

// A program that writes CSV has its own --delimiter and --quote, so it leaves the form of exports to detection.
enum class ExportForms : std::uint8_t { MayBeStated, Detected };
void addAnySourceOptions(CommandLine& commandLine, AnySourceOptions& options,
                         ExportForms forms = ExportForms::MayBeStated, std::string_view forceAlso = "");

// A tape, an export or a packed file becomes files in a scratch folder. They lose their names as soon as they are open,
// so their space is freed with this object, however the program ends. The source's rootPath() is the user's own file.
class AnySource {
 public:
  // `name` chooses among several databases.
  AnySource(const FilePath& path, const std::optional<DatabaseName>& name, const AnySourceOptions& options,
            const Job& job);

  [[nodiscard]] const Source& source() const { return *source_; }
  // The one given, or else the tape's, or else the model's.
  [[nodiscard]] DatabaseName name() const;
  // How its exports were read, as far as options said. Nothing if it has none.
  [[nodiscard]] const std::optional<ImportOptions>& imports() const { return imports_; }
  // Throws a usage error if writing `output` would destroy any of the input.
  void refuseToOverwrite(const FilePath& output) const;
  // Throws a usage error if the rules would read an export's text in another character set than it was stored in.
  void requireStoredCharset(const Rules& rules) const;

 private:
  void openWithSchema(const FilePath& path, const AnySourceOptions& options, WorkFolder& work, const Job& job);
  void openExports(const Model& model, const FilePath& folder, const ImportOptions& imports, const SourceOptions& files,
                   WorkFolder& work, const Job& job);

  std::optional<DatabaseName> name_;
  std::vector<FilePath> otherInputs_;
  std::optional<ImportOptions> imports_;
  std::unique_ptr<Source> source_;
};

}  // namespace tf
