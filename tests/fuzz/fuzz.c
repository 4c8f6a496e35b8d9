#include "fuzz/fuzz.h"

#include <stdio.h>

/* GLib keeps a zone while someone holds it. Reading the seeds' zones anew would take most of each execution. */
int LLVMFuzzerInitialize(int *argc G_GNUC_UNUSED, char ***argv G_GNUC_UNUSED)
{
    g_time_zone_new_identifier("Europe/Berlin");
    g_time_zone_new_identifier("Europe/Lisbon");
    return 0;
}

void require(bool succeeded, const Error *error)
{
    if (succeeded)
        return;
    fprintf(stderr, "a check failed: %s\n", error->message);
    abort();
}

bool accepted(bool succeeded, const Error *error)
{
    bool is_explained = error->status != ULTRA_OK && *error->message && g_utf8_validate(error->message, -1, NULL);
    require(succeeded || (is_explained && !g_getenv("FUZZ_MUST_ACCEPT")), error);
    return succeeded;
}

void require_sound_day(const Catalog *catalog, const TripList *trips, Day *day)
{
    Error error;
    require(catalog_check(catalog, &error), &error);
    Timetable timetable;
    g_autofree uint32_t *sources = g_new0(uint32_t, day->trips.count + 1);
    timetable_build(&timetable, trips, sources);
    day_reorder(day, sources);
    require(timetable_check(&timetable, catalog->stop_count, &error) && day_check(day, catalog, &timetable, &error),
            &error);
    schema_free(&timetable_schema, &timetable);
}
