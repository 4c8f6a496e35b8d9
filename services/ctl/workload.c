/* A box around a city holds sea and fields too. Refusals are quick, and would flatter the figures. */
#include "ctl/workload.h"

#include "base/zone.h"
#include "ctl/timing.h"

enum { MAX_DRAWS_PER_POSITION = 100 };

static bool find_dates(Workload *workload, const RegionInfo *region, Error *error)
{
    Date first, last;
    if (!date_parse(region->first_date, &first) || !date_parse(region->last_date, &last) || last < first ||
        !region->bounds || !region->bounds->south_west || !region->bounds->north_east)
        return FAIL(error, ULTRA_CORRUPT, "the server gives no dates or no bounds for region %s", region->name);
    g_autoptr(GTimeZone) zone = zone_open(region->time_zone, error);
    for (Date date = first; zone && date <= last; date++)
        ARRAY_PUSH(workload->midnights, zone_midnight(zone, date));
    return zone != NULL;
}

static bool find_positions(Workload *workload, Answerer *answerer, const Ultra__V1__Bounds *box, Error *error)
{
    int most_draws = MAX_DRAWS_PER_POSITION * workload->wanted_positions;
    for (int draw = 0; draw < most_draws && (int)workload->positions.count < workload->wanted_positions; draw++) {
        UltraPlace place = {0};
        place.position.lat = g_rand_double_range(workload->random, box->south_west->lat, box->north_east->lat);
        place.position.lon = g_rand_double_range(workload->random, box->south_west->lon, box->north_east->lon);
        UltraRequest request = {place, place, .time = workload->midnights.at[0], .profile = workload->profile};
        g_autoptr(RouteResponse) response = answerer_route(answerer, &request, error);
        if (response)
            ARRAY_PUSH(workload->positions, place.position);
        else if (error->status != ULTRA_NOT_FOUND)
            return false;
    }
    return workload->positions.count || FAIL_IN(error, "none of %d random positions got an answer", most_draws);
}

bool workload_init(Workload *workload, Answerer *answerer, uint32_t seed, Error *error)
{
    g_autoptr(DescribeResponse) description = answerer_describe(answerer, error);
    if (!description)
        return false;
    const RegionInfo *region = description->regions[0];
    workload->random = g_rand_new_with_seed(seed);
    answerer->region = workload->region = g_strdup(region->name);
    return find_dates(workload, region, error) && find_positions(workload, answerer, region->bounds, error);
}

void workload_fini(Workload *workload)
{
    g_clear_pointer(&workload->random, g_rand_free);
    g_free(workload->region);
    ARRAY_FREE(workload->positions);
    ARRAY_FREE(workload->midnights);
}

static size_t pick(Workload *workload, size_t count)
{
    return (size_t)g_rand_int_range(workload->random, 0, (int32_t)count);
}

UltraRequest workload_next(Workload *workload)
{
    UltraRequest request = {.profile = workload->profile};
    request.origin.position = workload->positions.at[pick(workload, workload->positions.count)];
    request.destination.position = workload->positions.at[pick(workload, workload->positions.count)];
    request.time = workload->midnights.at[pick(workload, workload->midnights.count)];
    request.time += g_rand_int_range(workload->random, FIRST_RANDOM_DEPARTURE, LAST_RANDOM_DEPARTURE);
    return request;
}
