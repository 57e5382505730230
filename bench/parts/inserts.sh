# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# Plain SQL's INSERT on the second catalog format, against the same on the first. SQLite has one writer at a time.
# shellcheck source=bench/write_races.sh
source "$project/bench/write_races.sh"

# race_inserts LABEL WRITERS STEPS OPTION...
race_inserts() {
  race_writers bank first --writer sql --step put --one-branch --writers "$2" --steps "$3" "${@:4}"
  rate_ratio "$1" $(($2 * $3)) 0.8
}

provide_bank bank 1
provide_bank first 1 --catalog-format 1
for engine in SQLite PostgreSQL; do
  race_inserts "INSERT" 1 "$steps"
  race_inserts "INSERT, last on sorted chains" 1 "$steps" --sorted
  race_inserts "INSERT, anywhere on sorted chains" 1 "$steps" --sorted --place anywhere
done

engine=PostgreSQL
race_inserts "eight INSERTs that share an automatic entry" 8 $((steps / 2))
race_inserts "the same, on different sorted chains" 8 $((steps / 2)) --sorted
race_inserts "the same, on one sorted chain" 8 $((steps / 2)) --sorted --long-chain 1
