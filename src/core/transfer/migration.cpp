#include "core/transfer/migration.h"

#include <future>

#include "core/base/interruption.h"
#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/transfer/load_preparation.h"
#include "core/transfer/staged_copy.h"
#include "core/transfer/verify.h"
#include "image/migration/class_security.h"

namespace tf {
namespace {

class Migration {
 public:
  Migration(const Source& source, const Target& target, const MigrationOptions& options, const Job& job,
            MigrationReport& report)
      : source_(source),
        target_(target),
        dialect_(target.dialect()),
        options_(options),
        job_(job),
        report_(report),
        limits_(target.limits()),
        plan_(draftPlan(source.model(), options.plan, limits_, job.findings)),
        staging_(checkAndStage()),
        connections_(
            job.jobs, [this] { return staging_->connect(Jobs{raw(job_.jobs) > 1 ? raw(job_.jobs) : 0}); },
            staging_->ownConnection()),
        copy_(source, plan_, dialect_, *staging_, connections_, job) {
    if (limits_.hasSchemas) report.schema = lowerCase(plan_.schema);
  }

  void run() {
    const std::optional<RunChoices> earlier = options_.start() == Start::Afresh ? std::nullopt : earlierChoices();
    if (options_.resume && !earlier && confirmFinished()) return;
    const RunChoices choices = choicesAfter(earlier);
    const IntendedRun& intended = checked_ ? *checked_ : check(choices, &connections_[0]);
    staging_->prepare(choices.ifPresent);
    rehearseRoles(connections_[0], dialect_, intended, choices);
    begin(choices);
    try {
      build(choices);
    } catch (const Error& error) {
      const bool mayPass =
          error.code() == ExitCode::OutputFailed && !hasCause(error, TargetFailure::Cause::DataRefused);
      if (!mayPass || !(earlier || copy_.holdsWork())) throw;
      staging_->keep();
      throw outputError("{}\nwhat was loaded is in {}; add --resume to go on from there", error.what(),
                        staging_->description());
    }
  }

 private:
  // A run that joins another is checked once it knows that one's choices.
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

  [[nodiscard]] Schema finalSchema() const { return {plan_, plan_.schema}; }
  RunRecord record() { return {connections_[0], dialect_, staging_->schema()}; }

  std::optional<RunChoices> earlierChoices() {
    if (std::optional<RunChoices> choices = record().choices()) {
      staging_->keep();
      return choices;
    }
    // A run that was stopped just as it moved its copy into place had leave to do so.
    const std::optional<CatalogHeader> header = readCatalogHeader(target_, connections_[0], staging_->schema());
    wasBeingPublished_ = header && header->state == MigrationState::Complete;
    return std::nullopt;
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
    const std::optional<CatalogHeader> header = readCatalogHeader(target_, live[0], plan_.schema);
    if (!header || header->state != MigrationState::Complete) return false;
    const StoredCatalog stored = readCatalog(target_, live[0], plan_.schema);
    if (stored.plan.database != plan_.database) return false;
    fitPlanToData(plan_, source_, limits_, job_);
    const std::string where = "the migration in " + target_.description();
    if (stored.plan.sourceDigest != plan_.sourceDigest) throw cannotResume("the source", where);
    if (stored.plan.rulesText != plan_.rulesText) throw cannotResume("the rules file", where);
    for (Table& table : plan_.tables) report_.sets.emplace_back(countSet(source_, plan_, table, job_)).resumed = true;
    judge();
    if (options_.verify) verify(stored, live);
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
    if (options_.onlySets) staging_->keep();
    adviseOnInterruption("the target is as it was, and --resume goes on from here");
  }

  void build(const RunChoices& choices) {
    fitPlanToData(plan_, source_, limits_, job_);
    source_.requireUnchanged();
    record().requireSamePlan(plan_, staging_->description());
    report_.sets = copy_.load(options_.onlySets.value_or(source_.model().setNumbers()));
    judge();
    if (options_.onlySets) {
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
      const StoredCatalog stored = readCatalog(target_, connections_[0], staging_->schema());
      if (stored.plan != plan_)
        throw TargetFailure(TargetFailure::Cause::DataRefused,
                            target_.description() + " does not give back the plan that was stored");
      verify(stored, connections_);
    }
    job_.progress.begin("Adding keys", 1, "steps");
    foreignKeys.get();
    source_.requireUnchanged();
    if (report_.differences.value_or(0) == 0) return publish(choices);
    staging_->keep();
    report_.unfinishedCopy = staging_->description();
  }

  // The load has followed the chains.
  void judge() {
    report_.judgement = judgeSource(source_, job_, ChainDamage::InFindings, options_.onlySets);
    report_.damaged = job_.findings.count(Severity::Fault) > 0;
  }

  void verify(const StoredCatalog& stored, Connections& connections) {
    const Verification found = verifyMigration(source_, stored, dialect_, connections,
                                               {job_.findings, job_.progress, connections.open(job_.jobs)});
    report_.differences = found.differences;
    for (std::size_t i = 0; i < found.times.size() && i < report_.sets.size(); ++i)
      report_.sets[i].time += found.times[i];
  }

  void publish(const RunChoices& choices) {
    connections_.close();
    // Fitting the plan can move its columns, so the roles are worked out again.
    Findings said;
    const std::vector<Role> roles =
        choices.security ? rolesFor(dialect_, source_.model(), plan_, choices.rolePrefix, said) : std::vector<Role>();
    adviseOnInterruption("--resume finishes the migration, or confirms that it is finished");
    staging_->publish([&](Connection& connection) {
      const Schema schema = finalSchema();
      RunRecord(connection, dialect_, staging_->schema()).drop();
      for (const Table& table : plan_.tables) {
        connection.executeAll(dialect_.addAutomation(schema, table));
        connection.executeAll(dialect_.createViews(schema, table));
      }
      publishLiveRoles(connection, dialect_, schema, roles);
      for (const auto table : {CatalogTable::Set, CatalogTable::SetField, CatalogTable::SetKey}) {
        copy_.fillCatalogTable(connection, plan_.schema, table);
      }
      connection.execute(setState(dialect_, schema, MigrationState::Complete));
    });
  }

  const Source& source_;
  const Target& target_;
  const Dialect& dialect_;
  const MigrationOptions& options_;
  const Job& job_;
  MigrationReport& report_;
  EngineLimits limits_;
  Plan plan_;
  bool wasBeingPublished_ = false;
  std::optional<IntendedRun> checked_;
  std::unique_ptr<Staging> staging_;
  // After the staging, so that they close before it discards anything.
  Connections connections_;
  StagedCopy copy_;
};

}  // namespace

MigrationReport migrate(const Source& source, const Target& target, const MigrationOptions& options, const Job& job) {
  const Stopwatch watch;
  MigrationReport report = beginReport(source, target, options, job.findings);
  Migration(source, target, options, job, report).run();
  job.progress.clear();
  report.time = watch.elapsed();
  return report;
}

}  // namespace tf
