# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# Chained reads through libot.
# shellcheck source=bench/read_races.sh
source "$project/bench/read_races.sh"

on_long_chain() { OT_TARGET=$target read_loops libot "$direction" COMPOSERS COMPOSERNAME >long.tally; }
on_short_chains() { OT_TARGET=$target read_loops libot "$direction" ALBUMS ALBUMCODE >short.tally; }

# The same entries, read as one chain and as chains of 20.
race_lengths() {
  local direction length=$((entries / 20))
  [[ -d LONG ]] || generate "$project/samples/music/MUSIC" LONG --entries "$length"
  load_music LONG 'UPDATE SELECTIONS SET COMPOSERNAME = (SELECT min(COMPOSERNAME) FROM COMPOSERS)'
  for direction in forward backward; do
    race true on_long_chain on_short_chains
    grep -q "^$length entries" long.tally
    grep -q "^$length entries" short.tally
    ratio "$engine: chain of $length to chains of 20, $direction" on_long_chain on_short_chains 1
  done
}

race_chains() {
  race_loop "DBGET on chains of 20" libot 1.5 ALBUMS ALBUMCODE
  race_loop "DBGET on chains of 400" libot 1.5 COMPOSERS COMPOSERNAME
  race_lengths
}
on_each_engine race_chains
