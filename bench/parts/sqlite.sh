# shellcheck shell=bash disable=SC2034 # The harness reads the variables.
# The shell's .import of ready-made CSV in one transaction, and then the same indexes.
sqlite_import() { sqlite3 -bail target.db <import.sql; }

target=target.db
for name in MUSIC LEDGER; do
  provide_csv $name
  sqlite3 $name.db "SELECT 'PRAGMA page_size = 16384; BEGIN;';
    SELECT sql || ';' FROM sqlite_master JOIN TISET ON tbl_name = TABLE_NAME WHERE type = 'table';
    SELECT '.import --csv $name.csv/' || TABLE_NAME || ' ' || TABLE_NAME FROM TISET;
    SELECT sql || ';' FROM sqlite_master JOIN TISET ON tbl_name = TABLE_NAME WHERE type = 'index';
    SELECT 'COMMIT;'" >import.sql
  race empty_targets unverified sqlite_import verified
  ratio "$name, SQLite: otmigrate against .import" unverified sqlite_import 0.60
  ratio "$name, SQLite: verified against not" verified unverified 1.5
done
