/* What the libFuzzer targets share. Each asks that a reader either refuses its input with a message, or returns
 * something that passes the checks of the layer above. */
#pragma once

#include "timetable/day.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

/* Aborts unless the call succeeded. */
void require(bool succeeded, const Error *error);

/* Returns `succeeded`. Aborts if a refusal has no status, or no message in UTF-8; or, with
 * FUZZ_MUST_ACCEPT in the environment, on any refusal. */
bool accepted(bool succeeded, const Error *error);

/* Builds the day's timetable. Aborts unless it, the day and the catalog would be accepted from a snapshot. */
void require_sound_day(const Catalog *catalog, const TripList *trips, Day *day);
