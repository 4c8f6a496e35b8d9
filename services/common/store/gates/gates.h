/* The gates that compare a snapshot with the one whose place it would take. docs/publishing.md has their limits.
 * They read nothing that format 1 lacks. */
#pragma once

#include <jansson.h>

#include "snapshot/snapshot.h"

enum { DEFAULT_MAX_LOSS_PERCENT = 30 };

/* Each appends {"code", "message"} to the array `faults` for a gate that `after` fails, at most once for a feed or
 * profile. The first needs only the earlier snapshot's manifest. */
void gates_check_dates(const Manifest *before, const UltraSnapshot *after, int max_loss_percent, json_t *faults);
void gates_check_content(const UltraSnapshot *before, const UltraSnapshot *after, int max_loss_percent, json_t *faults);
