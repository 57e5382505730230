# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# libot's changes, against prepared SQL on the same tables.
# shellcheck source=bench/write_races.sh
source "$project/bench/write_races.sh"

against_sql() { race_writers 'bank --writer libot' 'bank --writer sql' "$@"; }

provide_bank bank 1
for engine in SQLite PostgreSQL; do
  for step in put update delete; do
    against_sql --step $step --steps "$steps"
    step_ratio "DB${step^^} under a held lock" steps "$steps" 1.5
    [[ $step == put ]] || step_ratio "DB${step^^} with the DBGET before it" whole "$steps" none
  done
  against_sql --step put --sorted --place anywhere --steps "$steps"
  step_ratio "DBPUT under a held lock, on sorted chains" steps "$steps" 1.5
  against_sql --step posting --steps $((steps / 2))
  step_ratio "a posting" steps $((steps / 2)) 2
  against_sql --step transaction --steps $((steps / 2))
  step_ratio "a posting in a transaction" steps $((steps / 2)) 2
done

engine=PostgreSQL
against_sql --step posting --steps $((steps / 10)) --delay 1000
step_ratio "a posting, with 1 ms of delay" steps $((steps / 10)) 2
against_sql --step transaction --steps $((steps / 10)) --delay 1000
step_ratio "a posting in a transaction, with 1 ms of delay" steps $((steps / 10)) 2
against_sql --step put --writers 8 --steps $((steps / 2))
rate_ratio "DBPUT from eight writers on different keys" $((steps * 4)) 0.6
against_sql --step posting --writers 8 --steps $((steps / 4))
rate_ratio "postings from eight writers on different keys" $((steps * 2)) 0.6
