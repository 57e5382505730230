#include "core/transfer/migration.h"

#include <future>

#include "core/base/interruption.h"
#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/plan/plan_fitting.h"
#include "core/target/security.h"
#include "core/transfer/run_record.h"
#include "core/transfer/staged_copy.h"
#include "core/transfer/verify.h"

namespace tf {
namespace {

// These steps are common to a migration and its dry run.

// Starts the report, and drafts the plan.
Plan beginRun(const MigrationSource& source, const Target& target, const Job& job, MigrationReport& report) {
  target.require(Ability::Load);
  report = {source.examine(job.findings), target.description()};
  const EngineLimits limits = target.limits();
  Plan plan = source.draftPlan(limits, job.findings);
  report.database = plan.database;
  if (limits.hasSchemas) report.schema = lowerCase(plan.schema);
  return plan;
}

IntendedRun intendedLoad(const MigrationSource& source, const Target& target, const Plan& plan, Start start,
                         const RunChoices& choices, const Job& job) {
  IntendedRun run{Work::Load, plan, source, job, choices.ifPresent, start};
  if (choices.security) run.roles = source.roles(target.dialect(), plan, choices.rolePrefix, job.findings);
  return run;
}

// A role that is taken, or a missing right, shows now and not after the load.
void rehearseRoles(const Target& target, Connection& connection, const IntendedRun& run, const RunChoices& choices) {
  const Schema schema{run.plan, run.plan.schema};
  if (!choices.security) return target.security().warnOfLostRoles(connection, schema, run.job.findings);
  target.security().rehearseRoles(connection, schema, run.roles, run.job.findings);
}

std::vector<Table*> chosenTables(Plan& plan, const TableChoice& choice) {
  std::vector<Table*> tables;
  if (choice) {
    for (const TableId id : *choice) tables.push_back(&*std::ranges::find(plan.tables, id, &Table::id));
  } else {
    for (Table& table : plan.tables) tables.push_back(&table);
  }
  return tables;
}

// Reads a table as a load would, for its counts and findings.
SetReport countTable(const RecordSource& source, const Plan& plan, Table& table, const Job& job) {
  const Stopwatch watch;
  DiscardedRows none;
  const LoadCounts counts =
      loadTable(*source.openNumbered(plan, table, job.findings, job.jobs), table, {none, none, none}, job);
  return {table.sourceName, table.name, counts, watch.elapsed()};
}

void judge(const MigrationSource& source, const TableChoice& tables, const Job& job, MigrationReport& report) {
  report.completeness = source.judge(tables, job);
  report.damaged = job.findings.count(Severity::Fault) > 0;
}

class Migration {
 public:
  Migration(const MigrationSource& source, const Target& target, const MigrationOptions& options, const Job& job,
            MigrationReport& report)
      : source_(source),
        target_(target),
        dialect_(target.dialect()),
        options_(options),
        job_(job),
        report_(report),
        plan_(beginRun(source, target, job, report)),
        staging_(checkAndStage()),
        connections_(
            job.jobs, [this] { return staging_->connect(Jobs{raw(job_.jobs) > 1 ? raw(job_.jobs) : 0}); },
            staging_->ownConnection()),
        copy_(source, plan_, dialect_, *staging_, connections_, job) {}

  void run() {
    const std::optional<RunChoices> earlier = options_.start() == Start::Afresh ? std::nullopt : earlierChoices();
    if (options_.resume && !earlier && confirmFinished()) return;
    const RunChoices choices = choicesAfter(earlier);
    const IntendedRun& intended = checked_ ? *checked_ : check(choices, &connections_[0]);
    staging_->prepare(choices.ifPresent);
    rehearseRoles(target_, connections_[0], intended, choices);
    begin(choices);
    try {
      build(choices);
    } catch (const Error& error) {
      const bool mayPass = error.code() == ExitCode::OutputFailed && error.cause() != Error::Cause::DataRefused;
      if (!mayPass || !(earlier || copy_.holdsWork())) throw;
      staging_->keep();
      throw outputError("{}\nwhat was loaded is in {}; add --resume to go on from there", error.what(),
                        staging_->description());
    }
  }

 private:
  // A run that resumes or joins another inherits its choices, so it is checked later, once it has read them.
  std::unique_ptr<Staging> checkAndStage() {
    if (options_.start() == Start::Afresh) check(choicesAfter(std::nullopt), nullptr);
    return target_.stage(plan_, options_.start());
  }

  const IntendedRun& check(const RunChoices& choices, Connection* connection) {
    IntendedRun& intended = checked_.emplace(intendedLoad(source_, target_, plan_, options_.start(), choices, job_));
    intended.connection = connection;
    requireNoObstacles(target_.description(), target_.obstacles(intended));
    return intended;
  }

  RunRecord record() { return {connections_[0], dialect_, staging_->schema()}; }

  std::optional<RunChoices> earlierChoices() {
    const std::optional<CatalogHeader> header = Catalog(target_, connections_[0], staging_->schema()).header();
    if (std::optional<RunChoices> choices = record().choices()) {
      staging_->keep();
      if (header) followFormat(header->format, staging_->description());
      return choices;
    }
    // A complete copy without a run record was stopped while it was being published. That run had already been allowed
    // to replace the old copy, so this one may too.
    wasBeingPublished_ = header && header->isComplete();
    if (header && wasBeingPublished_) followFormat(header->format, staging_->description());
    return std::nullopt;
  }

  void followFormat(CatalogFormat earlier, const std::string& where) {
    if (earlier == plan_.format) return;
    if (options_.formatIsGiven || earlier != CatalogFormat::First) throw cannotResume("the catalog format", where);
    EngineLimits limits = target_.limits();
    limits.keepsChains = false;
    Findings alreadyReported;
    plan_ = source_.draftPlan(limits, alreadyReported);
  }

  [[nodiscard]] RunChoices choicesAfter(const std::optional<RunChoices>& earlier) const {
    RunChoices choices = earlier.value_or(RunChoices());
    if (options_.ifPresent == IfPresent::Replace || wasBeingPublished_) choices.ifPresent = IfPresent::Replace;
    if (options_.security) choices = {choices.ifPresent, true, options_.rolePrefix};
    return choices;
  }

  // False if there is no migration to confirm.
  bool confirmFinished() {
    if (wasBeingPublished_ || !staging_->hasOldCopy()) return false;
    Connections live(
        job_.jobs, [this] { return target_.connect(Intent::Read); }, staging_->ownConnection());
    const std::optional<CatalogHeader> header = Catalog(target_, live[0], plan_.schema).header();
    if (!header || !header->isComplete()) return false;
    const Plan stored = source_.readPlan(target_, live[0], plan_.schema);
    if (stored.database != plan_.database) return false;
    const std::string where = "the migration in " + target_.description();
    followFormat(stored.format, where);
    fitPlanToData(plan_, source_, target_.limits(), job_);
    if (stored.sourceDigest != plan_.sourceDigest) throw cannotResume("the source", where);
    if (stored.rulesText != plan_.rulesText) throw cannotResume("the rules file", where);
    for (Table& table : plan_.tables) report_.sets.emplace_back(countTable(source_, plan_, table, job_)).resumed = true;
    judge(source_, options_.onlyTables, job_, report_);
    if (options_.verify) verify({stored, plan_.schema}, live);
    return true;
  }

  void begin(const RunChoices& choices) {
    if (options_.start() == Start::Afresh || (options_.start() == Start::Resume && !record().choices())) {
      connections_.close();
      staging_->clear();
    }
    Transaction transaction(connections_[0], Intent::Write);
    staging_->lockStep(connections_[0], "");
    if (!record().choices()) {
      copy_.createCatalog();
      record().create({plan_, staging_->schema()}, choices);
    }
    transaction.commit();
    if (options_.onlyTables) staging_->keep();
    adviseOnInterruption("the target is as it was, and --resume goes on from here");
  }

  // A load that was begun before omitted numbers had a default is finished as it began.
  void followDefaults() {
    if (plan_.format != CatalogFormat::First) return;
    Plan earlier = plan_;
    for (Table& table : earlier.tables) {
      for (Column& column : table.columns) column.defaultsToZero = false;
    }
    if (record().hasNoted(earlier)) plan_ = std::move(earlier);
  }

  void build(const RunChoices& choices) {
    fitPlanToData(plan_, source_, target_.limits(), job_);
    source_.requireUnchanged();
    followDefaults();
    record().requireSamePlan(plan_, staging_->description());
    report_.sets = copy_.load(chosenTables(plan_, options_.onlyTables));
    judge(source_, options_.onlyTables, job_, report_);
    if (options_.onlyTables) {
      connections_.close();
      staging_->save();
      report_.unfinishedCopy = staging_->description();
      return;
    }
    copy_.seal();
    if (options_.verify) connections_.open(job_.jobs);
    std::future<void> foreignKeys = copy_.addForeignKeys();
    if (options_.verify) {
      // Using the plan as the target has it proves that the target describes itself.
      const Plan stored = source_.readPlan(target_, connections_[0], staging_->schema());
      if (stored != plan_)
        throw Error(Error::Cause::DataRefused, target_.description() + " does not give back the plan that was stored");
      verify({stored, staging_->schema()}, connections_);
    }
    job_.progress.begin("Adding keys", 1, "steps");
    foreignKeys.get();
    source_.requireUnchanged();
    if (report_.differences.value_or(0) == 0) return publish(choices);
    staging_->keep();
    report_.unfinishedCopy = staging_->description();
  }

  void verify(const Schema& stored, Connections& connections) {
    const Verification found = verifyMigration(source_, target_, stored, connections,
                                               {job_.findings, job_.progress, connections.open(job_.jobs)});
    report_.differences = found.differences;
    for (std::size_t i = 0; i < found.times.size() && i < report_.sets.size(); ++i)
      report_.sets[i].time += found.times[i];
  }

  void publish(const RunChoices& choices) {
    connections_.close();
    // Fitting the plan can move its columns, so the roles are worked out again.
    Findings alreadyReported;
    const std::vector<Role> roles =
        choices.security ? source_.roles(dialect_, plan_, choices.rolePrefix, alreadyReported) : std::vector<Role>();
    adviseOnInterruption("--resume finishes the migration, or confirms that it is finished");
    staging_->publish([&](Connection& connection) {
      const Schema schema{plan_, plan_.schema};
      RunRecord(connection, dialect_, staging_->schema()).drop();
      for (const Table& table : plan_.tables) {
        connection.executeAll(dialect_.addAutomation(schema, table));
        connection.executeAll(dialect_.createViews(schema, table));
      }
      target_.security().publishRoles(connection, schema, roles);
      for (const CatalogTable table : kSharedCatalogTables)
        Catalog(target_, connection, plan_.schema).fill(table, plan_, source_.catalogRows());
      connection.execute(setState(dialect_, schema, MigrationState::Complete));
    });
  }

  const MigrationSource& source_;
  const Target& target_;
  const Dialect& dialect_;
  const MigrationOptions& options_;
  const Job& job_;
  MigrationReport& report_;
  Plan plan_;
  bool wasBeingPublished_ = false;
  std::optional<IntendedRun> checked_;
  std::unique_ptr<Staging> staging_;
  // After the staging, so that they close before it discards anything.
  Connections connections_;
  StagedCopy copy_;
};

}  // namespace

MigrationReport migrate(const MigrationSource& source, const Target& target, const MigrationOptions& options,
                        const Job& job) {
  const Stopwatch watch;
  MigrationReport report;
  Migration(source, target, options, job, report).run();
  job.progress.clear();
  report.time = watch.elapsed();
  return report;
}

DryRunReport rehearseMigration(const MigrationSource& source, const Target& target, const MigrationOptions& options,
                               const Job& job) {
  const Stopwatch watch;
  DryRunReport report;
  Plan plan = beginRun(source, target, job, report.expected);

  // The earlier run's choices are not looked up, so a dry run of a resume assumes that it may replace.
  const RunChoices choices{options.resume ? IfPresent::Replace : options.ifPresent, options.security,
                           options.rolePrefix};
  const IntendedRun run = intendedLoad(source, target, plan, options.start(), choices, job);
  report.obstacles = target.obstacles(run);
  if (report.obstacles.empty() && target.dialect().style().hasUsers)
    rehearseRoles(target, *target.connect(Intent::Write), run, choices);

  fitPlanToData(plan, source, target.limits(), job);
  std::uint64_t entries = 0;
  for (const Table& table : plan.tables) entries += table.records;
  job.progress.begin("Reading", entries, "entries");
  for (Table* table : chosenTables(plan, options.onlyTables))
    report.expected.sets.push_back(countTable(source, plan, *table, job));
  judge(source, options.onlyTables, job, report.expected);
  source.requireUnchanged();
  job.progress.clear();
  report.expected.time = watch.elapsed();
  return report;
}

}  // namespace tf
