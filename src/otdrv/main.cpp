#include "core/base/output_file.h"
#include "core/cli/name_option.h"
#include "core/cli/program.h"
#include "core/scripts/generators.h"
#include "core/scripts/unload.h"
#include "image/mapping/format_option.h"
#include "image/mapping/plan_draft.h"
#include "image/migration/image_source.h"
#include "rootfile/evidence/source_judgement.h"
#include "rootfile/model/model.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/source/open_source.h"
#include "rootfile/source/source_options.h"
#include "rootfile/source/ti_file.h"

namespace tf {
namespace {

enum class Task : std::uint8_t { SchemaWithoutAutomatics, Schema, Unload, ControlFiles };
constexpr auto kTaskCodes = enumNames<Task>("1", "2", "20", "120");

struct Arguments {
  std::string database;
  NameOption name;
  FormatOption format;
  std::string tiFile;
  std::string reservedWords;
  std::string rules;
  std::optional<Task> task;
  std::string dataFolder;
  std::string controlFolder = "OTSCRIPT";
  std::string output = "OUTPUT";
  std::string workFolder;
  std::string sets = "@";
  std::string dialect{allDialects().front()->style().name};
  PlanOptions plan{.chainPlaces = false, .recordNumbers = false, .rules = {}};
  SourceOptions source;
  bool asText = false;
  bool exclusive = false;
  bool test = false;

  [[nodiscard]] bool writesSchema() const { return task == Task::Schema || task == Task::SchemaWithoutAutomatics; }
};

void declare(CommandLine& options, Arguments& arguments) {
  options.option({"-d,--database", "SOURCE", "A root file or its MPE name, a tape or an archive"}, arguments.database);
  arguments.name.declare(options, "The database's name, where -d is a path");
  options.option({"-ti,--ti-file", "FILE", "A TI file, for the name and the reserved words"}, arguments.tiFile);
  options.option({"-v,--reserved-words", "FILE", "More reserved words"}, arguments.reservedWords);
  options.option({"--rules", "FILE", "Dates, decimals, names and other conversions"}, arguments.rules);
  options.choice({"-t,--task", "CODE",
                  "1 or 2 writes the schema without or with automatic masters, 20 the data and loader files, "
                  "and 120 the loader files alone. One of"},
                 kTaskCodes, arguments.task);
  options.option({"-r,--data-folder", "FOLDER", "For data files; by default OTDATA"}, arguments.dataFolder);
  options.option({"-l,--control-folder", "FOLDER", "For loader files; by default OTSCRIPT"}, arguments.controlFolder);
  options.option({"-o,--output", "FILE", "The schema file; by default OUTPUT"}, arguments.output);
  options.option({"-w,--work-folder", "FOLDER", "Where an archive or a tape is unpacked; by default $TMPDIR"},
                 arguments.workFolder);
  options.option({"-s,--sets", "SETS", "Names or numbers between commas, or @, @A, @M or @D"}, arguments.sets);
  options.option({"-b,--dialect", "NAME", "ORACLE (the default), SQL_SERVER, POSTGRESQL, MYSQL or SQLITE"},
                 arguments.dialect);
  options.flag("-c,--chain-order", "Keep each entry's place on its chains", arguments.plan.chainPlaces);
  options.flag("-recnum,--record-numbers", "Use a detail's record number as its SEQ_NO", arguments.plan.recordNumbers);
  arguments.format.declare(options);
  options.flag("-a,--text", "Oracle: write text records, not binary ones", arguments.asText);
  options.flag("-x,--exclusive", "Refuse to run beside another program that has locked the root file",
               arguments.exclusive);
  options.flag("-test,--test", "Accepted and unused", arguments.test);
  addSourceOptions(options, arguments.source);
}

// The manual's quick start gives the reserved words with -r when it writes a schema.
std::string reservedWordFile(const Arguments& arguments) {
  std::error_code ignored;
  const bool byR = arguments.writesSchema() && std::filesystem::is_regular_file(arguments.dataFolder, ignored);
  return arguments.reservedWords.empty() && byR ? arguments.dataFolder : arguments.reservedWords;
}

NamedSource settleNames(Arguments& arguments) {
  std::optional<TiFile> ti;
  if (!arguments.tiFile.empty()) ti = readTiFile(arguments.tiFile);
  if (arguments.database.empty() && !ti) throw usageError("-d is required; see --help");
  if (arguments.database.empty() && ti) arguments.database = ti->database.text();
  NamedSource source = requireSource(arguments.database);
  if (isSchemaFile(source.root))
    throw inputError("{} is schema text; make a database of it with tibuild, and name the root file",
                     source.root.string());
  if (ti) {
    requireSameDatabase(*ti, arguments.tiFile, arguments.database);
    arguments.plan.reservedWords = ti->reservedWords;
    if (!source.name) source.name = ti->database;
  }
  if (const auto name = arguments.name.given()) source.name = name;
  if (const std::string file = reservedWordFile(arguments); !file.empty())
    arguments.plan.reservedWords = readReservedWordFile(file);
  return source;
}

// For -t1. It takes them out of the selection.
void leaveOutAutomatics(ScriptPlan& script, std::vector<SetNumber>& sets) {
  for (const Table& table : script.plan.tables) {
    if (table.kind == TableKind::AutomaticParent && std::erase(sets, setOf(table)) > 0) script.leftOut.push_back(table);
  }
}

ExitCode run(Program& program, Arguments& arguments) {
  if (!arguments.task) throw usageError("-t is required; see --help");
  const Dialect& dialect = dialectNamed(arguments.dialect);
  arguments.plan.format = arguments.format.formatFor(dialect);
  const NamedSource named = settleNames(arguments);
  arguments.plan.rules = readRulesFile(arguments.rules);
  const Descriptor lock = arguments.exclusive ? lockExclusively(named.root) : Descriptor();
  Progress progress(stderr);
  const OpenedSource opened =
      openSource(named.root, named.name, arguments.source, program.findings(), arguments.workFolder, &progress);
  const Source& source = *opened.source;
  const Model& model = source.model();
  arguments.plan.database = named.name.value_or(opened.name.value_or(DatabaseName::parse(model.name)));
  std::vector<SetNumber> sets = selectSets(model, arguments.sets);
  ScriptPlan script{&dialect, draftPlan(model, arguments.plan, dialect.limits(), program.findings())};

  UnloadOptions options{.asText = arguments.asText};
  if (arguments.task == Task::SchemaWithoutAutomatics) leaveOutAutomatics(script, sets);
  if (arguments.task == Task::Unload)
    options.dataFolder = arguments.dataFolder.empty() ? "OTDATA" : arguments.dataFolder;
  if (arguments.writesSchema()) {
    refuseToOverwriteDatabase(source.rootPath(), model, arguments.output);
    refuseToOverwrite(arguments.tiFile, arguments.output);
    warnOfMissingSecurity(model, named.root, program.findings());
  } else {
    options.controlFolder = arguments.controlFolder;
  }
  const Stopwatch watch;
  const Job job{program.findings(), progress, defaultJobs()};
  source.requireAllSets();
  const ImageSource records(source);
  std::vector<TableId> tables(sets.size());
  std::ranges::transform(sets, tables.begin(), tableOf);
  const std::vector<SetReport> reports = unload(records, script, tables, options, job);
  const SourceJudgement judgement = judgeSource(source, job, ChainDamage::InFindings, sets);
  if (arguments.writesSchema()) {
    script.text = textNeedsOf(records, dialect, script.plan, progress);
    writeWholeFile(arguments.output, formatSchemaScript(script, records.catalogRows()));
  }

  const SourceForm form = SourceForm::of(source);
  const Json heading = Json::object({{"database", script.plan.database},
                                     {"dialect", dialect.style().name},
                                     {"form", form.json()},
                                     {"completeness", judgement.json()}});
  program.addResult(withSetReports(heading, reports, watch.elapsed()),
                    fmt::format("Source: {} ({})\n\n{}\n{}", named.root.string(), form.text(),
                                formatSetReports(reports, watch.elapsed()), judgement.text()));
  return program.exitCode();
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otdrv", "Writes a database's SQL schema, or unloads its data for the engine's own loader.",
                       "otdrv -d samples/music/MUSIC -t2 -c -recnum -b POSTGRESQL -o music.sql"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerStrict();
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
