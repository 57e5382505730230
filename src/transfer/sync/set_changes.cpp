#include "transfer/sync/set_changes.h"

namespace tf {

void ChangeCounts::add(Change change) {
  switch (change) {
    case Change::None: ++unchanged; break;
    case Change::Added: ++added; break;
    case Change::Changed: ++changed; break;
    case Change::Relinked: ++relinked; break;
  }
}

void ChangeCounts::operator+=(const ChangeCounts& more) {
  unchanged += more.unchanged;
  added += more.added;
  changed += more.changed;
  deleted += more.deleted;
  relinked += more.relinked;
}

}  // namespace tf
