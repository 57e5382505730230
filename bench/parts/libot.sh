# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# DBGET with full status, against a hand-written loop over one prepared SELECT for the set or for each chain.
by_libot() { OT_TARGET=$target read_loops libot "${loop[@]}" >libot.tally; }
by_select() { OT_TARGET=$target read_loops select "${loop[@]}" >select.tally; }
on_long_chain() { OT_TARGET=$target read_loops libot "$direction" COMPOSERS COMPOSERNAME >long.tally; }
on_short_chains() { OT_TARGET=$target read_loops libot "$direction" ALBUMS ALBUMCODE >short.tally; }

# race_loop LABEL [MASTER ITEM]
race_loop() {
  local direction loop
  for direction in forward backward; do
    loop=("$direction" "${@:2}")
    race true by_libot by_select
    cmp libot.tally select.tally
    ratio "$engine: $1, $direction" by_libot by_select 1.5
  done
}

# load_music FOLDER [STATEMENT]: a fresh $target, changed by the statement.
load_music() {
  empty_targets
  otmigrate "$1/MUSIC" "$target" --no-verify >/dev/null
  if [[ $engine == SQLite ]]; then
    sqlite3 "$target" "${2:-;}"
  else
    psql -Xq -v ON_ERROR_STOP=1 "$url" -c 'SET search_path = music' -c "${2:-;}" -c 'VACUUM ANALYZE'
  fi
}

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

provide MUSIC
start_postgresql
for engine in SQLite PostgreSQL; do
  if [[ $engine == SQLite ]]; then target=target.db; else target=$url; fi
  load_music MUSIC
  race_loop "serial DBGET"
  race_loop "DBGET on chains of 20" ALBUMS ALBUMCODE
  race_loop "DBGET on chains of 400" COMPOSERS COMPOSERNAME
  race_lengths
done
