# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# DBGET with full status, against a hand-written loop over one prepared SELECT for the set or for each chain.
by_libot() { OT_TARGET=$target read_loops libot "${loop[@]}" >libot.tally; }
by_select() { OT_TARGET=$target read_loops select "${loop[@]}" >select.tally; }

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

name=MUSIC
provide $name
start_postgresql
empty_targets
for engine in SQLite PostgreSQL; do
  if [[ $engine == SQLite ]]; then target=target.db; else target=$url; fi
  unverified >/dev/null
  [[ $engine == SQLite ]] || psql -Xq "$url" -c 'VACUUM ANALYZE'
  race_loop "serial DBGET"
  race_loop "DBGET on chains of 20" ALBUMS ALBUMCODE
  race_loop "DBGET on chains of 400" COMPOSERS COMPOSERNAME
done
