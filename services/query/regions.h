/* Which of a server's regions a request goes to. */
#pragma once

#include "query/holder.h"

/* Their names, for a message. The caller frees the text. */
char *regions_list(Holders holders);

/* The error lists the regions that there are. */
SnapshotHolder *region_named(Holders holders, const char *region, Error *error);

/* Leaves the one that is named, or all if `region` is empty. */
bool regions_narrow(Holders *holders, const char *region, Error *error);

/* Whether both ends of the journey are in or near it. A region with no snapshot yet might answer. */
bool region_may_answer(SnapshotHolder *holder, const UltraRequest *request);

/* The one that is named, or else the first that knows any of the places. It has a snapshot, as it then always will. */
SnapshotHolder *region_for_places(Holders holders, const char *region, const UltraPlace *places, size_t count,
                                  Error *error);
