# shellcheck shell=bash
# A scratch folder, $work, and a PostgreSQL in it that listens only on a socket. The caller's exit trap calls remove_work.
work=$(mktemp -d)
chmod 755 "$work"
unset "${!PG@}" "${!OT_@}"
export PGHOST=$work/server PGUSER=turboferry PGPORT=5432

as_server() {
  local program
  program=$(pg_config --bindir)/$1
  shift
  if ((EUID == 0)); then setpriv --reuid=nobody --regid=nogroup --clear-groups "$program" "$@"; else "$program" "$@"; fi
}

start_postgresql() {
  [[ ! -d $PGHOST ]] || return 0
  mkdir -m 700 "$PGHOST"
  ((EUID != 0)) || chown nobody "$PGHOST"
  as_server initdb --auth=trust --encoding=UTF8 --locale=C.UTF-8 --username="$PGUSER" "$PGHOST/data" >/dev/null
  as_server pg_ctl --pgdata="$PGHOST/data" --log="$PGHOST/log" --options="-h '' -k '$PGHOST'" --silent start
}

remove_work() {
  [[ ! -f $PGHOST/data/postmaster.pid ]] || as_server pg_ctl --pgdata="$PGHOST/data" --mode=immediate --silent stop
  rm -rf "$work"
}
