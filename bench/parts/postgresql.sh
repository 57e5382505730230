# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# psql's \copy of ready-made CSV, and then the same indexes and keys.
psql_copy() { psql -Xq -v ON_ERROR_STOP=1 "$url" -f "$name.before" -f copy.sql -f "$name.after"; }

for name in MUSIC LEDGER; do
  provide_postgresql_peer
  for file in "$name".csv/*; do printf '\\copy %s FROM %s CSV\n' "$name.${file##*/}" "$file"; done >copy.sql
  race empty_targets unverified psql_copy verified
  ratio "$name, PostgreSQL: otmigrate against \\copy" unverified psql_copy 0.85
  ratio "$name, PostgreSQL: verified against not" verified unverified 1.5
done
