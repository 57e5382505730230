# shellcheck shell=bash disable=SC2004,SC2034,SC2154 # The harness and the parts share variables with this file.
# Races of write_loops on BANK. writes/plain_sql_writer.cpp has the SQL. Every commit waits for the disk, on both sides;
# with TMPDIR=/dev/shm, the ratios are those of the work alone.
steps=${BENCH_WRITES:-1000}

# provide_bank NAME LONG-CHAIN [OPTION...]: a migration on each engine, to be copied for each run.
provide_bank() {
  start_postgresql
  [[ ! -f $1.db ]] || return 0
  generate BANK "$1" --entries "$2"
  otmigrate "$1/BANK" "$1.db" --no-verify "${@:3}" >/dev/null
  psql -Xq postgres -c "CREATE DATABASE $1"
  otmigrate "$1/BANK" "postgresql:///$1" --no-verify "${@:3}" >/dev/null
  psql -Xq "$1" -c 'VACUUM ANALYZE'
}

# copy_bank NAME: a fresh $target on $engine, with the disk at rest.
copy_bank() {
  if [[ $engine == SQLite ]]; then
    target=target.db
    rm -f target.db*
    cp "$1.db" target.db
  else
    target=$url
    psql -Xq postgres -c 'SET client_min_messages = warning' -c 'DROP DATABASE IF EXISTS target WITH (FORCE)' \
      -c "CREATE DATABASE target TEMPLATE $1" -c CHECKPOINT
  fi
  sync
}

# Record numbers and places are left out, since they depend on how the writers' turns fell.
digest_bank() {
  local set query='SELECT BRANCH FROM BRANCHES ORDER BY 1;'
  for set in POSTINGS HISTORY; do query+="SELECT ACCOUNT, BRANCH, STAMP, AMOUNT, MEMO FROM $set ORDER BY 1, 3, 2, 4;"; done
  if [[ $engine == SQLite ]]; then
    sqlite3 -bail "$target" "$query" >rows
  else
    psql -XqAt -v ON_ERROR_STOP=1 "$url" <<<"SET search_path = bank; $query" >rows
  fi
  cksum <rows
}

# race_writers OURS THEIRS OPTION...: each contender is a bank's name, and then any options of its own. They take turns,
# each on a fresh copy. Each figure that write_loops prints gets a median, such as ours.steps. Unless $rows_differ is
# set, the two must leave the same rows.
race_writers() {
  local -A contenders=([ours]=$1 [theirs]=$2) times=() digests=()
  local run side words figure time
  shift 2
  for ((run = 0; run < runs; run++)); do
    for side in ours theirs; do
      read -ra words <<<"${contenders[$side]}"
      copy_bank "${words[0]}"
      write_loops "$target" "${words[@]:1}" "$@" >output || { cat output >&2 && exit 1; }
      while read -r figure time; do times[$side.$figure]+="$time "; done <output
      [[ $run != 0 || -n ${rows_differ:-} ]] || digests[$side]=$(digest_bank)
    done
  done
  [[ ${digests[ours]:-} == "${digests[theirs]:-}" ]] || { echo "$0: the writers left different rows: $*" >&2 && exit 1; }
  for figure in "${!times[@]}"; do median[$figure]=$(median_of "${times[$figure]}"); done
}

# step_ratio LABEL FIGURE STEPS GOAL: the last race's times for one step.
step_ratio() {
  label="$engine: $1" LC_ALL=C awk -v a="${median[ours.$2]}" -v b="${median[theirs.$2]}" -v n="$3" -v goal="$4" 'BEGIN {
    printf "%-66s %8.1f us %8.1f us  ratio %5.2f", ENVIRON["label"], a / n, b / n, a / b
    print goal == "none" ? "" : sprintf("  goal %5.2f%s", goal, a / b <= goal ? "" : "  MISSED")
  }'
}

# rate_ratio LABEL STEPS GOAL: the last race's steps in a second, where the goal is the least ratio that will do.
rate_ratio() {
  label="$engine: $1" LC_ALL=C awk -v a="${median[ours.whole]}" -v b="${median[theirs.whole]}" -v n="$2" -v goal="$3" 'BEGIN {
    printf "%-66s %8.0f /s %8.0f /s  ratio %5.2f", ENVIRON["label"], n * 1e6 / a, n * 1e6 / b, b / a
    printf "  goal %5.2f or more%s\n", goal, (b / a >= goal ? "" : "  MISSED")
  }'
}
