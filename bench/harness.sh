# shellcheck shell=bash
# What the benchmark's parts share: the databases, a PostgreSQL with default settings, and the timing.
project=$PWD
PATH=$project/build/bin:$project/build/bench:$PATH
runs=${BENCH_RUNS:-3}
entries=${BENCH_ENTRIES:-2000000}
declare -A median
# shellcheck source=scripts/throwaway.sh
source scripts/throwaway.sh
trap remove_work EXIT
cd "$work" || exit

# provide MUSIC|LEDGER: the database in a folder of that name. LEDGER's rows are five times as wide, so it has fewer.
provide() {
  [[ ! -d $1 ]] || return 0
  if [[ $1 == MUSIC ]]; then
    generate "$project/samples/music/MUSIC" MUSIC --entries "$entries"
  else
    generate LEDGER LEDGER --entries $((entries / 4))
  fi
}

# provide_csv NAME: ready-made files for the peers, NAME.csv/TABLE, with the chain places already worked out.
provide_csv() {
  local table
  provide "$1"
  [[ ! -d $1.csv ]] || return 0
  mkdir "$1.csv"
  otmigrate "$1/$1" "$1.db" --no-verify >/dev/null
  for table in $(sqlite3 "$1.db" 'SELECT TABLE_NAME FROM TISET'); do
    sqlite3 -csv "$1.db" "SELECT * FROM $table" >"$1.csv/$table"
  done
}

# median_of 'TIME TIME ... '
median_of() { tr ' ' '\n' <<<"${1% }" | sort -n | sed -n "$((runs / 2 + 1))p"; }

# race RESET CONTENDER...: each contender is a function. They take turns, each after RESET and with the disk at rest.
race() {
  local reset=$1 contender run start
  local -A times=()
  shift
  for ((run = 0; run < runs; run++)); do
    for contender; do
      "$reset"
      sync
      start=${EPOCHREALTIME/[.,]/}
      "$contender" >output
      times[$contender]+="$((${EPOCHREALTIME/[.,]/} - start)) "
    done
  done
  for contender; do median[$contender]=$(median_of "${times[$contender]}"); done
}

# ratio LABEL CONTENDER PEER GOAL
ratio() {
  label=$1 LC_ALL=C awk -v a="${median[$2]}" -v b="${median[$3]}" -v goal="$4" 'BEGIN {
    printf "%-58s %7.2f s %7.2f s  ratio %5.2f  goal %5.2f%s\n", ENVIRON["label"], a / 1e6, b / 1e6, a / b, goal, a / b <= goal ? "" : "  MISSED"
  }'
}

url=postgresql:///target
empty_targets() {
  rm -rf target.db OTDATA OTSCRIPT copy
  [[ ! -d $PGHOST ]] || psql -Xq postgres -c 'SET client_min_messages = warning' -c 'DROP DATABASE IF EXISTS target' \
    -c 'CREATE DATABASE target' -c CHECKPOINT
}

# These two migrate the database $name into $target.
name=MUSIC target=target.db
unverified() { otmigrate "$name/$name" "$target" --no-verify; }
verified() { otmigrate "$name/$name" "$target"; }

# provide_postgresql_peer: the tables of $name in NAME.before, and their indexes and keys in NAME.after.
provide_postgresql_peer() {
  local table tables=()
  provide_csv "$name"
  start_postgresql
  target=$url
  [[ ! -f $name.after ]] || return 0
  empty_targets
  unverified >/dev/null
  for table in "$name".csv/*; do tables+=(--table="$name.${table##*/}"); done
  { echo "CREATE SCHEMA $name;" && pg_dump "$url" --section=pre-data "${tables[@]}"; } >"$name.before"
  pg_dump "$url" --section=post-data "${tables[@]}" | grep -v '^CREATE TRIGGER' >"$name.after"
}
