// TurboIMAGE's calls. Every parameter is an address in the caller's memory, and any may be null.
#pragma once

#include "image/emulator/calls/caller.h"

namespace tf {

void dbOpen(OutParameter base, InParameter password, InParameter mode, OutParameter status) noexcept;
void dbClose(InParameter base, InParameter set, InParameter mode, OutParameter status) noexcept;
void dbInfo(InParameter base, InParameter qualifier, InParameter mode, OutParameter status,
            OutParameter buffer) noexcept;
void dbError(InParameter status, OutParameter buffer, OutParameter length) noexcept;
void dbCall(InParameter status, OutParameter buffer, OutParameter length) noexcept;
void dbExplain(InParameter status) noexcept;
void dbControl(InParameter base, InParameter qualifier, InParameter mode, OutParameter status) noexcept;

void dbFind(InParameter base, InParameter set, InParameter mode, OutParameter status, InParameter item,
            InParameter argument) noexcept;
void dbGet(InParameter base, InParameter set, InParameter mode, OutParameter status, InParameter list,
           OutParameter buffer, InParameter argument) noexcept;

void dbPut(InParameter base, InParameter set, InParameter mode, OutParameter status, InParameter list,
           InParameter buffer) noexcept;
void dbUpdate(InParameter base, InParameter set, InParameter mode, OutParameter status, InParameter list,
              InParameter buffer) noexcept;
void dbDelete(InParameter base, InParameter set, InParameter mode, OutParameter status) noexcept;

void dbLock(InParameter base, InParameter qualifier, InParameter mode, OutParameter status) noexcept;
void dbUnlock(InParameter base, InParameter mode, OutParameter status) noexcept;

// `bases` is a base or, in modes 3 and 4, a list of them. There is no log, so the text itself is not needed.
void dbBegin(OutParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept;
void dbEnd(InParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept;
void dbMemo(InParameter base, InParameter mode, OutParameter status, InParameter textLength) noexcept;
void dbXBegin(OutParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept;
void dbXEnd(InParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept;
void dbXUndo(InParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept;

}  // namespace tf
