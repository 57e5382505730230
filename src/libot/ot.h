/* libot: the TurboIMAGE calls over SQLite and PostgreSQL. This header is C89, and serves C++ too.
 *
 * Every parameter is passed by address. A mode, a textlen and a length are shorts, and a status is ten shorts or a
 * struct ot_status. Every call returns 0: its outcome is the first halfword of the status.
 */
#ifndef OT_H
#define OT_H

#ifdef __cplusplus
extern "C" {
#endif

/* Each pair of halfwords is one int in the host's order, so do not join two shorts by shifting. */
struct ot_status { /* NOLINT(readability-identifier-naming) */
  short condition; /* 0 for success, positive for an exception, negative for an error */
  short length;    /* halfwords moved; after DBOPEN, the user class */
  int record;
  int count;    /* after DBFIND, the chain's entries */
  int backward; /* the previous record on the chain; after DBFIND, the last */
  int forward;  /* the next record on the chain; after DBFIND, the first */
};

/* The conditions that a correct program meets. */
#define OT_BEGINNING_OF_FILE 10
#define OT_END_OF_FILE 11
#define OT_BEGINNING_OF_CHAIN 14
#define OT_END_OF_CHAIN 15
#define OT_NO_ENTRY 17
#define OT_BROKEN_CHAIN 18
#define OT_DEADLOCK 26
#define OT_DUPLICATE_KEY 43
#define OT_CHAINS_NOT_EMPTY 44

/* The most that DBERROR and DBCALL write. They add no NUL. */
#define OT_ERROR_TEXT_BYTES 72

/* NOLINTBEGIN(readability-identifier-naming) */
int DBOPEN(void* base, const void* password, const void* mode, void* status);
int DBCLOSE(const void* base, const void* dset, const void* mode, void* status);
int DBINFO(const void* base, const void* qualifier, const void* mode, void* status, void* buffer);
int DBCONTROL(const void* base, const void* qualifier, const void* mode, void* status);
int DBFIND(const void* base, const void* dset, const void* mode, void* status, const void* item, const void* argument);
int DBGET(const void* base, const void* dset, const void* mode, void* status, const void* list, void* buffer,
          const void* argument);
int DBPUT(const void* base, const void* dset, const void* mode, void* status, const void* list, const void* buffer);
int DBUPDATE(const void* base, const void* dset, const void* mode, void* status, const void* list, const void* buffer);
int DBDELETE(const void* base, const void* dset, const void* mode, void* status);
int DBLOCK(const void* base, const void* qualifier, const void* mode, void* status);
int DBUNLOCK(const void* base, const void* unused, const void* mode, void* status);
int DBBEGIN(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int DBEND(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int DBMEMO(const void* base, const void* text, const void* mode, void* status, const void* textlen);
int DBXBEGIN(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int DBXEND(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int DBXUNDO(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int DBERROR(const void* status, void* buffer, void* length);
int DBCALL(const void* status, void* buffer, void* length);
int DBEXPLAIN(const void* status);

int dbopen(void* base, const void* password, const void* mode, void* status);
int dbclose(const void* base, const void* dset, const void* mode, void* status);
int dbinfo(const void* base, const void* qualifier, const void* mode, void* status, void* buffer);
int dbcontrol(const void* base, const void* qualifier, const void* mode, void* status);
int dbfind(const void* base, const void* dset, const void* mode, void* status, const void* item, const void* argument);
int dbget(const void* base, const void* dset, const void* mode, void* status, const void* list, void* buffer,
          const void* argument);
int dbput(const void* base, const void* dset, const void* mode, void* status, const void* list, const void* buffer);
int dbupdate(const void* base, const void* dset, const void* mode, void* status, const void* list, const void* buffer);
int dbdelete(const void* base, const void* dset, const void* mode, void* status);
int dblock(const void* base, const void* qualifier, const void* mode, void* status);
int dbunlock(const void* base, const void* unused, const void* mode, void* status);
int dbbegin(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int dbend(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int dbmemo(const void* base, const void* text, const void* mode, void* status, const void* textlen);
int dbxbegin(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int dbxend(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int dbxundo(void* bases, const void* text, const void* mode, void* status, const void* textlen);
int dberror(const void* status, void* buffer, void* length);
int dbcall(const void* status, void* buffer, void* length);
int dbexplain(const void* status);
/* NOLINTEND(readability-identifier-naming) */

#ifdef __cplusplus
}
#endif

#endif
