#!/bin/sh
# Runs the step-by-step pipeline on MUSIC, in the current folder.
#
#   migrate.sh DIALECT [TARGET]
#
# DIALECT is ORACLE, SQL_SERVER, POSTGRESQL, MYSQL or SQLITE. The logon comes from OT_USER and OT_PASSWORD, or from
# the client's own settings.
set -eu
if [ $# -lt 1 ] || [ $# -gt 2 ]; then
  echo "usage: $0 DIALECT [TARGET]" >&2
  exit 2
fi
dialect=$1
[ $# -lt 2 ] || export OT_TARGET="$2"
sample=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
PATH=$PATH:$sample/../../build/bin
name=MUSIC.TIDATA.IMAXSOFT

tiload -d "$sample/MUSIC" --name $name -t music.ti
otdrv -d "$sample/MUSIC" -ti music.ti -b "$dialect" -c -recnum -t2 -o music.sql
otdrv -d "$sample/MUSIC" -ti music.ti -b "$dialect" -c -recnum -t20 -s@

otgendb -d $name -k music.sql -f
otgenload -d $name -t @ -c NOCACHE
tigensec -d $name -t music.ti

./OTBuildDB.EXECUTE
./OTLoadDB.EXECUTE
./OTCreateSEC.EXECUTE
echo "$name is loaded."
