/* Each look at a region borrows its snapshot and gives it back. */
#include "query/regions.h"

#include "planner/end.h"

/* How far beyond its stops a region is tried for a request that names none: about 50 km. */
static const double REGION_MARGIN_DEGREES = 0.5;

char *regions_list(Holders holders)
{
    GString *names = g_string_new(NULL);
    for (size_t i = 0; i < holders.count; i++)
        g_string_append_printf(names, "%s%s", i ? ", " : "", holders.at[i].region);
    return g_string_free(names, FALSE);
}

SnapshotHolder *region_named(Holders holders, const char *region, Error *error)
{
    SnapshotHolder *holder = holders_find(holders, region);
    if (holder)
        return holder;
    g_autofree char *names = regions_list(holders);
    error_set(error, ULTRA_NOT_FOUND, "region: there is no \"%.100s\"; this server has %s", region, names);
    return NULL;
}

bool regions_narrow(Holders *holders, const char *region, Error *error)
{
    if (*region)
        *holders = (Holders){region_named(*holders, region, error), 1};
    return holders->at != NULL;
}

static bool is_about_between(double degrees, int32_t low, int32_t high)
{
    return degrees >= (double)low / UNITS_PER_DEGREE - REGION_MARGIN_DEGREES &&
           degrees <= (double)high / UNITS_PER_DEGREE + REGION_MARGIN_DEGREES;
}

static bool may_hold(const UltraSnapshot *snapshot, const UltraPlace *place)
{
    if (place->stop_id)
        return catalog_find(&snapshot->catalog, place->stop_id) != NO_ID;
    return is_about_between(place->position.lat, snapshot->south_west.lat, snapshot->north_east.lat) &&
           is_about_between(place->position.lon, snapshot->south_west.lon, snapshot->north_east.lon);
}

bool region_may_answer(SnapshotHolder *holder, const UltraRequest *request)
{
    const UltraSnapshot *snapshot = holder_borrow(holder);
    if (!snapshot)
        return true;
    bool may = may_hold(snapshot, &request->origin) && may_hold(snapshot, &request->destination);
    holder_give_back(holder, snapshot);
    return may;
}

static bool knows_any(const UltraSnapshot *snapshot, const UltraPlace *places, size_t count)
{
    End end = {0};
    Error ignored;
    bool knows = false;
    for (size_t i = 0; i < count && !knows; i++)
        knows = end_find(&end, (EndScope){&snapshot->catalog, &snapshot->profiles.at[0].streets, false}, &places[i],
                         LEAVING, &ignored);
    end_fini(&end);
    return knows;
}

SnapshotHolder *region_for_places(Holders holders, const char *region, const UltraPlace *places, size_t count,
                                  Error *error)
{
    if (!regions_narrow(&holders, region, error))
        return NULL;
    error_set(error, ULTRA_NOT_FOUND, "region: none knows %s", count > 1 ? "any of the rows' places" : "the place");
    for (SnapshotHolder *holder = holders.at; holder < holders.at + holders.count; holder++) {
        const UltraSnapshot *snapshot = holder_borrow(holder);
        if (!snapshot) {
            error_set(error, ULTRA_IO, "region %s has no snapshot yet", holder->region);
            continue;
        }
        bool fits = holders.count == 1 || knows_any(snapshot, places, count);
        holder_give_back(holder, snapshot);
        if (fits)
            return holder;
    }
    return NULL;
}
