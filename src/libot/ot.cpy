      *> libot: the status, modes and lists of the TurboIMAGE calls.
      *> It suits fixed and free format. COMP is big-endian, so the
      *> program sees its entries as they were on the HP 3000.

       01  DB-STATUS.
           05  DB-CONDITION             PIC S9(4) COMP.
               88  DB-OK                VALUE 0.
               88  DB-BEGINNING-OF-FILE VALUE 10.
               88  DB-END-OF-FILE       VALUE 11.
               88  DB-BEGINNING-OF-CHAIN VALUE 14.
               88  DB-END-OF-CHAIN      VALUE 15.
               88  DB-NO-ENTRY          VALUE 17.
               88  DB-BROKEN-CHAIN      VALUE 18.
               88  DB-LOCK-REFUSED      VALUE 20 THRU 25.
               88  DB-DEADLOCK          VALUE 26.
               88  DB-DUPLICATE-KEY     VALUE 43.
               88  DB-CHAINS-NOT-EMPTY  VALUE 44.
               88  DB-NO-MASTER-ENTRY   VALUE 101 THRU 116.
           05  DB-LENGTH                PIC S9(4) COMP.
           05  DB-RECORD-NUMBER         PIC S9(9) COMP.
           05  DB-CHAIN-COUNT           PIC S9(9) COMP.
           05  DB-BACKWARD              PIC S9(9) COMP.
           05  DB-FORWARD               PIC S9(9) COMP.

       01  DB-MODES.
           05  DB-MODE-1                PIC S9(4) COMP VALUE 1.
           05  DB-MODE-2                PIC S9(4) COMP VALUE 2.
           05  DB-MODE-3                PIC S9(4) COMP VALUE 3.
           05  DB-MODE-4                PIC S9(4) COMP VALUE 4.
           05  DB-MODE-5                PIC S9(4) COMP VALUE 5.
           05  DB-MODE-6                PIC S9(4) COMP VALUE 6.
           05  DB-MODE-7                PIC S9(4) COMP VALUE 7.
           05  DB-MODE-8                PIC S9(4) COMP VALUE 8.

       01  DB-LISTS.
           05  DB-ALL-ITEMS             PIC X(2) VALUE "@;".
           05  DB-SAME-ITEMS            PIC X(2) VALUE "*;".
           05  DB-NO-ITEMS              PIC X(2) VALUE "0;".

      *> For a parameter that the mode ignores.
       01  DB-UNUSED                    PIC X(2) VALUE ";".

      *> For DBERROR.
       01  DB-ERROR-TEXT                PIC X(72).
       01  DB-ERROR-LENGTH              PIC S9(4) COMP.

      *> For DBCALL.
       01  DB-CALL-TEXT                 PIC X(72).
       01  DB-CALL-LENGTH               PIC S9(4) COMP.
