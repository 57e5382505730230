# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# Ten times the rows, and the memory that they take. Resident memory includes the heap.
a_tenth() { otmigrate tenth/MUSIC "$target"; }

name=MUSIC
provide $name
generate "$project/samples/music/MUSIC" tenth --entries $((entries / 10))
start_postgresql
for engine in SQLite PostgreSQL; do
  if [[ $engine == SQLite ]]; then target=target.db; else target=$url; fi
  race empty_targets verified a_tenth
  ratio "$name, $engine: all rows against a tenth" verified a_tenth 12
  empty_targets
  command time -o peak -f %M otmigrate $name/$name "$target" >/dev/null
  printf '%-58s %6d MB, goal %d MB\n' "$name, $engine: peak resident memory" $(($(<peak) / 1000)) $((128 + 12 * 3 * entries / 1000000))
done
