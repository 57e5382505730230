# shellcheck shell=bash disable=SC2154 # The harness sets the variables.
# Serial reads through libot.
# shellcheck source=bench/read_races.sh
source "$project/bench/read_races.sh"

race_serial() {
  race_loop "serial DBGET" libot 1.7
  race_loop "serial DBGET, no chain status" bare 1.2
}
on_each_engine race_serial
