# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# DBGET against a hand-written loop over one prepared SELECT for the set or for each chain.
by_libot() { OT_TARGET=$target read_loops "$calls" "${loop[@]}" >libot.tally; }
by_select() { OT_TARGET=$target read_loops select "${loop[@]}" >select.tally; }

# race_loop LABEL libot|bare GOAL [MASTER ITEM]
race_loop() {
  local direction loop calls=$2
  for direction in forward backward; do
    loop=("$direction" "${@:4}")
    race true by_libot by_select
    cmp libot.tally select.tally
    ratio "$engine: $1, $direction" by_libot by_select "$3"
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

# on_each_engine RACES: calls that function with MUSIC in $target.
on_each_engine() {
  provide MUSIC
  start_postgresql
  for engine in SQLite PostgreSQL; do
    if [[ $engine == SQLite ]]; then target=target.db; else target=$url; fi
    load_music MUSIC
    "$1"
  done
}
