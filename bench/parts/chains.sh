# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# DBPUT and DBFIND on one long chain, against the same on chains of 20 in the same table.
# shellcheck source=bench/write_races.sh
source "$project/bench/write_races.sh"

chain=$((entries / 10))
against_short() { rows_differ=yes race_writers "long --long-chain $chain" long --writer libot --steps "$steps" "$@"; }

provide_bank long $chain
for engine in SQLite PostgreSQL; do
  against_short --step find
  step_ratio "DBFIND on a chain of $chain" steps "$steps" 2
  against_short --step find --sorted
  step_ratio "DBFIND on a sorted chain of $chain" steps "$steps" 2
  against_short --step put
  step_ratio "DBPUT on a chain of $chain" steps "$steps" 2
  for place in end middle anywhere; do
    against_short --step put --sorted --place $place
    step_ratio "DBPUT on a sorted chain of $chain, $place, amortised" steps "$steps" 2
    [[ $place != end ]] || continue
    # A fresh migration's places have no gaps, so the first insertion has to make room.
    step_ratio "  the first of them" first 1 none
    step_ratio "  the other $((steps - 1))" later $((steps - 1)) 2
  done
done
