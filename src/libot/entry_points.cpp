// The calls as programs see them. COBOL takes what a call returns as its RETURN-CODE, so each returns 0.
#include "image/emulator/calls/calls.h"

#pragma GCC visibility push(default)
#include "libot/ot.h"
#pragma GCC visibility pop

namespace {

tf::InParameter in(const void* parameter) { return static_cast<tf::InParameter>(parameter); }
tf::OutParameter out(void* parameter) { return static_cast<tf::OutParameter>(parameter); }

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
int DBOPEN(void* base, const void* password, const void* mode, void* status) {
  tf::dbOpen(out(base), in(password), in(mode), out(status));
  return 0;
}

int DBCLOSE(const void* base, const void* dset, const void* mode, void* status) {
  tf::dbClose(in(base), in(dset), in(mode), out(status));
  return 0;
}

int DBINFO(const void* base, const void* qualifier, const void* mode, void* status, void* buffer) {
  tf::dbInfo(in(base), in(qualifier), in(mode), out(status), out(buffer));
  return 0;
}

int DBCONTROL(const void* base, const void* qualifier, const void* mode, void* status) {
  tf::dbControl(in(base), in(qualifier), in(mode), out(status));
  return 0;
}

int DBFIND(const void* base, const void* dset, const void* mode, void* status, const void* item, const void* argument) {
  tf::dbFind(in(base), in(dset), in(mode), out(status), in(item), in(argument));
  return 0;
}

int DBGET(const void* base, const void* dset, const void* mode, void* status, const void* list, void* buffer,
          const void* argument) {
  tf::dbGet(in(base), in(dset), in(mode), out(status), in(list), out(buffer), in(argument));
  return 0;
}

int DBPUT(const void* base, const void* dset, const void* mode, void* status, const void* list, const void* buffer) {
  tf::dbPut(in(base), in(dset), in(mode), out(status), in(list), in(buffer));
  return 0;
}

int DBUPDATE(const void* base, const void* dset, const void* mode, void* status, const void* list, const void* buffer) {
  tf::dbUpdate(in(base), in(dset), in(mode), out(status), in(list), in(buffer));
  return 0;
}

int DBDELETE(const void* base, const void* dset, const void* mode, void* status) {
  tf::dbDelete(in(base), in(dset), in(mode), out(status));
  return 0;
}

int DBLOCK(const void* base, const void* qualifier, const void* mode, void* status) {
  tf::dbLock(in(base), in(qualifier), in(mode), out(status));
  return 0;
}

int DBUNLOCK(const void* base, const void* /*unused*/, const void* mode, void* status) {
  tf::dbUnlock(in(base), in(mode), out(status));
  return 0;
}

int DBBEGIN(void* bases, const void* /*text*/, const void* mode, void* status, const void* textlen) {
  tf::dbBegin(out(bases), in(mode), out(status), in(textlen));
  return 0;
}

int DBEND(void* bases, const void* /*text*/, const void* mode, void* status, const void* textlen) {
  tf::dbEnd(out(bases), in(mode), out(status), in(textlen));
  return 0;
}

int DBMEMO(const void* base, const void* /*text*/, const void* mode, void* status, const void* textlen) {
  tf::dbMemo(in(base), in(mode), out(status), in(textlen));
  return 0;
}

int DBXBEGIN(void* bases, const void* /*text*/, const void* mode, void* status, const void* textlen) {
  tf::dbXBegin(out(bases), in(mode), out(status), in(textlen));
  return 0;
}

int DBXEND(void* bases, const void* /*text*/, const void* mode, void* status, const void* textlen) {
  tf::dbXEnd(out(bases), in(mode), out(status), in(textlen));
  return 0;
}

int DBXUNDO(void* bases, const void* /*text*/, const void* mode, void* status, const void* textlen) {
  tf::dbXUndo(out(bases), in(mode), out(status), in(textlen));
  return 0;
}

int DBERROR(const void* status, void* buffer, void* length) {
  tf::dbError(in(status), out(buffer), out(length));
  return 0;
}

int DBCALL(const void* status, void* buffer, void* length) {
  tf::dbCall(in(status), out(buffer), out(length));
  return 0;
}

int DBEXPLAIN(const void* status) {
  tf::dbExplain(in(status));
  return 0;
}

// C programs use the names in lower case.
[[gnu::alias("DBOPEN")]] decltype(DBOPEN) dbopen;
[[gnu::alias("DBCLOSE")]] decltype(DBCLOSE) dbclose;
[[gnu::alias("DBINFO")]] decltype(DBINFO) dbinfo;
[[gnu::alias("DBCONTROL")]] decltype(DBCONTROL) dbcontrol;
[[gnu::alias("DBFIND")]] decltype(DBFIND) dbfind;
[[gnu::alias("DBGET")]] decltype(DBGET) dbget;
[[gnu::alias("DBPUT")]] decltype(DBPUT) dbput;
[[gnu::alias("DBUPDATE")]] decltype(DBUPDATE) dbupdate;
[[gnu::alias("DBDELETE")]] decltype(DBDELETE) dbdelete;
[[gnu::alias("DBLOCK")]] decltype(DBLOCK) dblock;
[[gnu::alias("DBUNLOCK")]] decltype(DBUNLOCK) dbunlock;
[[gnu::alias("DBBEGIN")]] decltype(DBBEGIN) dbbegin;
[[gnu::alias("DBEND")]] decltype(DBEND) dbend;
[[gnu::alias("DBMEMO")]] decltype(DBMEMO) dbmemo;
[[gnu::alias("DBXBEGIN")]] decltype(DBXBEGIN) dbxbegin;
[[gnu::alias("DBXEND")]] decltype(DBXEND) dbxend;
[[gnu::alias("DBXUNDO")]] decltype(DBXUNDO) dbxundo;
[[gnu::alias("DBERROR")]] decltype(DBERROR) dberror;
[[gnu::alias("DBCALL")]] decltype(DBCALL) dbcall;
[[gnu::alias("DBEXPLAIN")]] decltype(DBEXPLAIN) dbexplain;
// NOLINTEND(readability-identifier-naming)
