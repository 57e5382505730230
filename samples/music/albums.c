/* Lists every album with its selections: a serial read of a master, and a chained read for each of its entries. */
#include <ot.h>
#include <stdio.h>
#include <stdlib.h>

#include "music.h"

static const short kOnlyMode = 1, kSerial = 2, kChained = 5, kSharedRead = 5;
static char base[] = "  MUSIC;";
static struct ot_status status;

/* Returns 0 at the expected condition, and ends the program at any other failure. */
static int succeeded(short expected) {
  if (status.condition != 0 && status.condition != expected) {
    dbexplain(&status);
    exit(1);
  }
  return status.condition == 0;
}

static int unpadded(const char* text, int size) {
  while (size > 0 && text[size - 1] == ' ') --size;
  return size;
}

static void list_selections(int32_t album_code) {
  struct music_selections selection;
  dbfind(base, "SELECTIONS;", &kOnlyMode, &status, "ALBUMCODE;", &album_code);
  succeeded(0);
  for (;;) {
    dbget(base, "SELECTIONS;", &kChained, &status, "@;", &selection, "");
    if (!succeeded(OT_END_OF_CHAIN)) return;
    printf("     %.*s (record %d)\n", unpadded(selection.selectionname, sizeof selection.selectionname),
           selection.selectionname, status.record);
  }
}

int main(void) {
  struct music_albums album;
  dbopen(base, "ANNCR;", &kSharedRead, &status);
  succeeded(0);
  for (;;) {
    dbget(base, "ALBUMS;", &kSerial, &status, "@;", &album, "");
    if (!succeeded(OT_END_OF_FILE)) break;
    printf("%ld %.*s\n", (long)album.albumcode, unpadded(album.albumtitle, sizeof album.albumtitle), album.albumtitle);
    list_selections(album.albumcode);
  }
  dbclose(base, "", &kOnlyMode, &status);
  succeeded(0);
  return 0;
}
