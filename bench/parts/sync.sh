# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# otsync from copies with one entry in a hundred changed, against a verified migration of the same copy.
full() { otmigrate NEWER/MUSIC "$target"; }
synced() { otsync NEWER/MUSIC "$stale"; }

restore_stale() {
  empty_targets
  if [[ $engine == SQLite ]]; then
    cp older.db "$stale"
  else
    psql -Xq postgres -c 'SET client_min_messages = warning' -c 'DROP DATABASE IF EXISTS stale' \
      -c 'CREATE DATABASE stale TEMPLATE older STRATEGY file_copy'
  fi
}

provide MUSIC
start_postgresql
psql -Xq postgres -c 'CREATE DATABASE older'
otmigrate MUSIC/MUSIC older.db --no-verify >/dev/null
otmigrate MUSIC/MUSIC postgresql:///older --no-verify >/dev/null
for way in edited added replaced; do
  generate "$project/samples/music/MUSIC" NEWER --entries "$entries" --changed $((entries / 100)) --way $way
  for engine in SQLite PostgreSQL; do
    if [[ $engine == SQLite ]]; then target=target.db stale=stale.db; else target=$url stale=postgresql:///stale; fi
    race restore_stale full synced
    otintegrity --source NEWER/MUSIC --target "$stale" >/dev/null
    ratio "MUSIC, $engine, 1% $way: otsync against otmigrate" synced full 0.33
  done
  rm -r NEWER
done
rm older.db stale.db
psql -Xq postgres -c 'DROP DATABASE older' -c 'DROP DATABASE stale'
