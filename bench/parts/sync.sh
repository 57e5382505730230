# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# otsync from a copy with one entry in a hundred replaced, against a verified migration of that copy.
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
generate "$project/samples/music/MUSIC" NEWER --entries "$entries" --changed $((entries / 100))
start_postgresql
psql -Xq postgres -c 'CREATE DATABASE older'
otmigrate MUSIC/MUSIC older.db --no-verify >/dev/null
otmigrate MUSIC/MUSIC postgresql:///older --no-verify >/dev/null
for engine in SQLite PostgreSQL; do
  if [[ $engine == SQLite ]]; then target=target.db stale=stale.db; else target=$url stale=postgresql:///stale; fi
  race restore_stale full synced
  otintegrity --source NEWER/MUSIC --target "$stale" >/dev/null
  ratio "MUSIC, $engine: otsync against a verified migration" synced full 0.33
done
rm -r NEWER older.db stale.db
psql -Xq postgres -c 'DROP DATABASE older' -c 'DROP DATABASE stale'
