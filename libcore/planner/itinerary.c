#include "planner/itinerary.h"

#include "planner/binding.h"
#include "street/profile.h"

void itinerary_init(Itinerary *itinerary)
{
    *itinerary = (Itinerary){.finder = path_finder_new()};
}

static void passage_fini(Passage *passage)
{
    end_fini(&passage->origin);
    end_fini(&passage->destination);
    walk_legs_fini(&passage->walks);
}

void itinerary_fini(Itinerary *itinerary)
{
    for (size_t s = 0; s < MOST_STAGES; s++)
        passage_fini(&itinerary->stages[s].main);
    passage_fini(&itinerary->first);
    passage_fini(&itinerary->last);
    path_finder_free(itinerary->finder);
    ARRAY_FREE(itinerary->text);
    directions_fini(&itinerary->directions);
}

static bool check_via(const UltraRequest *request, Error *error)
{
    if (request->via_count > ULTRA_MAX_VIA)
        return FAIL(error, ULTRA_INVALID, "via: %zu places are more than %d", request->via_count, ULTRA_MAX_VIA);
    for (size_t v = 0; v < request->via_count; v++)
        if (request->via[v].stay_seconds > ULTRA_MAX_STAY_SECONDS)
            return FAIL(error, ULTRA_INVALID, "via[%zu].stay: it is not from 0 to %d s", v, ULTRA_MAX_STAY_SECONDS);
    return true;
}

static bool set_pace(Criteria *rider, const SnapshotProfile *profile, double speed_kmh, Error *error)
{
    *rider = (Criteria){.is_slow = profile->walks.is_slow};
    if (speed_kmh == 0)
        return true;
    Profile parsed;
    if (!profile_parse(profile->name, &parsed, error) || parsed.mode == MODE_CAR)
        return FAIL(error, ULTRA_INVALID, "options.speed_kmh: it is for walk, wheelchair and bike, not for %s",
                    profile->name);
    rider->pace = (Pace){(uint32_t)lround(speed_kmh * 1000), parsed.metres_per_hour};
    if (rider->pace.own != rider->pace.profile)
        rider->is_slow = parsed.mode == MODE_WHEELCHAIR || rider->pace.own < WALKING_METRES_PER_HOUR;
    return true;
}

/* What resolving a request needs at every step. */
typedef struct {
    const UltraSnapshot *snapshot;
    const UltraRequest *request;
    const SnapshotProfile *main, *first, *last;
} Sources;

static const SnapshotProfile *end_profile(const Sources *sources, const char *name, const char *field, Error *error)
{
    return name ? profile_find_for(sources->snapshot, name, field, error) : sources->main;
}

static EndScope scope_on(const Sources *sources, const SnapshotProfile *profile)
{
    return (EndScope){&sources->snapshot->catalog, &profile->streets, sources->request->options.wheelchair};
}

/* Where only the other profile has a street, there are journeys all the same, though none without a ride. */
static bool resolve_end(End *main, End *other, const Sources *sources, Heading heading, Error *error)
{
    const UltraPlace *place = heading == LEAVING ? &sources->request->origin : &sources->request->destination;
    const SnapshotProfile *profile = heading == LEAVING ? sources->first : sources->last;
    if (profile == sources->main)
        return end_resolve(main, scope_on(sources, profile), place, heading, error);
    (void)end_find(main, scope_on(sources, sources->main), place, heading, error);
    return end_resolve(other, scope_on(sources, profile), place, heading, error);
}

static bool resolve_places(Itinerary *itinerary, const Sources *sources, Error *error)
{
    const UltraRequest *request = sources->request;
    Stage *stages = itinerary->stages;
    if (!resolve_end(&stages[0].main.origin, &itinerary->first.origin, sources, LEAVING, error))
        return false;
    EndScope scope = scope_on(sources, sources->main);
    for (size_t v = 0; v < request->via_count; v++) {
        const UltraPlace *place = &request->via[v].place;
        stages[v + 1].stay = (Seconds)request->via[v].stay_seconds;
        if (!end_find(&stages[v].main.destination, scope, place, ARRIVING, error) ||
            !end_find(&stages[v + 1].main.origin, scope, place, LEAVING, error))
            return FAIL_IN(error, "via[%zu].place.%s", v, place->stop_id ? "stop_id" : "position");
    }
    return resolve_end(&stages[request->via_count].main.destination, &itinerary->last.destination, sources, ARRIVING,
                       error);
}

static Passage *begin_passage(Itinerary *itinerary, Passage *passage, const SnapshotProfile *profile, Pace pace,
                              const Search *search)
{
    walk_legs_begin(&passage->walks,
                    (WalkScope){.profile = profile->name,
                                .streets = &profile->streets,
                                .walks = &profile->walks,
                                .pace = pace,
                                .origin = &passage->origin,
                                .destination = &passage->destination,
                                .search = search,
                                .finder = itinerary->finder,
                                .text = &itinerary->text,
                                .directions = itinerary->has_directions ? &itinerary->directions : NULL});
    return passage;
}

static void begin_stage(Itinerary *itinerary, size_t index, const Sources *sources, const Search *search)
{
    Stage *stage = &itinerary->stages[index];
    Criteria criteria = itinerary_criteria(itinerary, index);
    stage->first = stage->last = begin_passage(itinerary, &stage->main, sources->main, criteria.pace, search);
    if (criteria.first_walks)
        stage->first = begin_passage(itinerary, &itinerary->first, sources->first, (Pace){0}, NULL);
    if (criteria.last_walks)
        stage->last = begin_passage(itinerary, &itinerary->last, sources->last, (Pace){0}, NULL);
    WalkLegs *walks = &stage->main.walks;
    stage->query =
        (Query){.origin = end_place(&stage->first->origin),
                .destination = end_place(&stage->last->destination),
                .direct = stage->first == stage->last ? walk_legs_direct_seconds(walks)
                                                      : walk_legs_seconds(walks, (WalkEnds){REQUEST_END, REQUEST_END})};
}

bool itinerary_resolve(Itinerary *itinerary, const UltraSnapshot *snapshot, const SnapshotProfile *profile,
                       const UltraRequest *request, const Search *search, Error *error)
{
    const UltraOptions *options = &request->options;
    Sources sources = {.snapshot = snapshot, .request = request, .main = profile};
    if (!check_via(request, error) || !set_pace(&itinerary->rider, profile, options->speed_kmh, error))
        return false;
    sources.first = end_profile(&sources, options->first_profile, "options.first_profile", error);
    sources.last = sources.first ? end_profile(&sources, options->last_profile, "options.last_profile", error) : NULL;
    if (!sources.last || !resolve_places(itinerary, &sources, error))
        return false;
    itinerary->rider.first_walks = sources.first == profile ? NULL : &sources.first->walks;
    itinerary->rider.last_walks = sources.last == profile ? NULL : &sources.last->walks;
    itinerary->stage_count = request->via_count + 1;
    itinerary->text.count = itinerary->directions.steps.count = 0;
    itinerary->has_directions = options->directions;
    bool search_keeps_climbs = !request->via_count && sources.first == profile && sources.last == profile;
    for (size_t s = 0; s < itinerary->stage_count; s++)
        begin_stage(itinerary, s, &sources, search_keeps_climbs ? search : NULL);
    return true;
}

Criteria itinerary_criteria(const Itinerary *itinerary, size_t stage)
{
    Criteria criteria = itinerary->rider;
    if (stage > 0)
        criteria.first_walks = NULL;
    if (stage + 1 < itinerary->stage_count)
        criteria.last_walks = NULL;
    return criteria;
}
