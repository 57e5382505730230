# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# pgloader on ready-made CSV, and then the same indexes and keys. It exits with 0 after dropping rows, so they are counted.
pgloader_csv() {
  psql -Xq -v ON_ERROR_STOP=1 "$url" -f "$name.before"
  pgloader --root-dir "$work/pgloader" --quiet peer.load
  psql -Xq -v ON_ERROR_STOP=1 "$url" -f "$name.after"
  (($(psql -XAt "$url" -c 'SELECT count(*) FROM music.selections') == entries))
}

name=MUSIC
provide_postgresql_peer
for file in "$name".csv/*; do
  table=${file##*/}
  # A file with no extension would be given that of the command file.
  ln -sf "$file" "$table.csv"
  echo "LOAD CSV FROM '$table.csv' WITH ENCODING UTF-8 INTO postgresql://$PGUSER@unix:$PGHOST:$PGPORT/target
    TARGET TABLE ${name,,}.${table,,} WITH fields optionally enclosed by '\"', fields terminated by ',';"
done >peer.load
race empty_targets unverified pgloader_csv
ratio "$name, PostgreSQL: otmigrate against pgloader" unverified pgloader_csv 0.15
