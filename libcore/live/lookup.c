#include "live/lookup.h"

#include "base/hash.h"
#include "street/profile.h"

static void add_id(GHashTable *ids, const Catalog *catalog, TextId id, size_t index)
{
    g_hash_table_insert(ids, (void *)catalog_text(catalog, id), GSIZE_TO_POINTER(index + 1));
}

static void index_ids(Lookup *lookup)
{
    const Catalog *catalog = lookup->catalog;
    IdPairs by_line = {0};
    for (CatalogTripId trip = 0; trip < catalog->trips.count; trip++) {
        add_id(lookup->trips, catalog, catalog->trips.at[trip].id, trip);
        ARRAY_PUSH(by_line, (IdPair){catalog->trips.at[trip].line, trip});
    }
    lists_from_pairs(&lookup->trips_of_line, catalog->lines.count, &by_line);
    for (LineId line = 0; line < catalog->lines.count; line++)
        add_id(lookup->lines, catalog, catalog->lines.at[line].id, line);
    for (size_t agency = 0; agency < catalog->agencies.count; agency++)
        add_id(lookup->agencies, catalog, catalog->agencies.at[agency].id, agency);
    ARRAY_RESIZE(lookup->block_places, catalog->trips.count);
    for (uint32_t place = 0; place < catalog->operations.block_trips.count; place++)
        lookup->block_places.at[catalog->operations.block_trips.at[place]] = place;
}

bool lookup_init(Lookup *lookup, const UltraSnapshot *snapshot, Error *error)
{
    const Catalog *catalog = &snapshot->catalog;
    *lookup = (Lookup){.snapshot = snapshot,
                       .catalog = catalog,
                       .zones = g_ptr_array_new_with_free_func((GDestroyNotify)g_time_zone_unref),
                       .trips = g_hash_table_new(hash_text, g_str_equal),
                       .lines = g_hash_table_new(hash_text, g_str_equal),
                       .agencies = g_hash_table_new(hash_text, g_str_equal),
                       .id = g_string_new(NULL)};
    if (snapshot->manifest->is_plain_network)
        return FAIL(error, ULTRA_INVALID, "snapshot %s is of a plain network, and live data needs a GTFS feed",
                    snapshot->id);
    if (catalog->operations.agency_zones.count == 0)
        return FAIL(error, ULTRA_INVALID,
                    "snapshot %s lacks the sequences and blocks that live data needs: build it again with this version",
                    snapshot->id);
    for (size_t agency = 0; agency < catalog->agencies.count; agency++) {
        TextId name = catalog->operations.agency_zones.at[agency];
        GTimeZone *zone =
            name == catalog->zone ? g_time_zone_ref(snapshot->zone) : zone_open(catalog_text(catalog, name), error);
        if (!zone)
            return false;
        g_ptr_array_add(lookup->zones, zone);
    }
    index_ids(lookup);
    ARRAY_RESIZE(lookup->runs_of_trip, snapshot->days.count * TIME_KINDS);
    return true;
}

void lookup_fini(Lookup *lookup)
{
    g_ptr_array_unref(lookup->zones);
    g_hash_table_unref(lookup->trips);
    g_hash_table_unref(lookup->lines);
    g_hash_table_unref(lookup->agencies);
    for (size_t i = 0; i < lookup->runs_of_trip.count; i++)
        schema_free(&lists_schema, &lookup->runs_of_trip.at[i]);
    ARRAY_FREE(lookup->runs_of_trip);
    schema_free(&lists_schema, &lookup->trips_of_line);
    ARRAY_FREE(lookup->block_places);
    g_string_free(lookup->id, true);
}

bool feed_find(const Catalog *catalog, const char *name, uint32_t *feed, Error *error)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (*feed = 0; *feed < catalog->feeds.count; ++*feed) {
        const char *own = catalog_text(catalog, catalog->feeds.at[*feed]);
        if (g_str_equal(own, name) || (!*name && catalog->feeds.count == 1))
            return true;
        g_string_append_printf(names, "%s%s", *feed ? ", " : "", own);
    }
    if (!*name)
        return FAIL(error, ULTRA_NOT_FOUND, "the snapshot has several feeds, so give one as NAME=SOURCE: %s",
                    names->str);
    return FAIL(error, ULTRA_NOT_FOUND, "the snapshot has no feed called \"%.80s\"; %s%s", name,
                names->len ? "it has " : "its only feed has no name", names->str);
}

const char *lookup_full_id(Lookup *lookup, uint32_t feed, const char *id)
{
    g_string_assign(lookup->id, catalog_text(lookup->catalog, lookup->catalog->feeds.at[feed]));
    if (lookup->id->len > 0)
        g_string_append_c(lookup->id, ':');
    size_t start = lookup->id->len;
    g_string_append(lookup->id, id);
    g_strstrip(lookup->id->str + start);
    return lookup->id->str;
}

static uint32_t find_id(Lookup *lookup, GHashTable *ids, uint32_t feed, const char *id)
{
    return id && *id ? GPOINTER_TO_UINT(g_hash_table_lookup(ids, lookup_full_id(lookup, feed, id))) - 1 : NO_ID;
}

CatalogTripId lookup_trip(Lookup *lookup, uint32_t feed, const char *id)
{
    return find_id(lookup, lookup->trips, feed, id);
}

LineId lookup_line(Lookup *lookup, uint32_t feed, const char *id)
{
    return find_id(lookup, lookup->lines, feed, id);
}

/* A feed's only agency need not have an id, and then answers to any. */
uint32_t lookup_agency(Lookup *lookup, uint32_t feed, const char *id)
{
    uint32_t agency = find_id(lookup, lookup->agencies, feed, id);
    return agency == NO_ID && id && *id ? find_id(lookup, lookup->agencies, feed, " ") : agency;
}

LocationId lookup_location(Lookup *lookup, uint32_t feed, const char *id)
{
    return id && *id ? catalog_find(lookup->catalog, lookup_full_id(lookup, feed, id)) : NO_ID;
}

StopId lookup_stop(Lookup *lookup, uint32_t feed, const char *id)
{
    LocationId location = lookup_location(lookup, feed, id);
    Platforms platforms = location == NO_ID ? (Platforms){0} : catalog_platforms(lookup->catalog, location);
    return platforms.count == 1 ? platforms.at[0] : NO_ID;
}

bool profile_takes_bike(const SnapshotProfile *profile)
{
    Profile parsed;
    return profile_parse(profile->name, &parsed, &(Error){0}) && parsed.mode == MODE_BIKE;
}

const Timetable *day_whole_timetable(const UltraSnapshot *snapshot, size_t index, TimeKind kind)
{
    const SnapshotDay *day = snapshot_day_of_kind(snapshot, index, kind);
    for (size_t p = 0; kind == DEPART_AT && p < snapshot->profiles.count; p++)
        if (!profile_takes_bike(&snapshot->profiles.at[p]))
            return &day->slices[p].timetable;
    return &day->timetable;
}

static const Lists *runs_by_trip(Lookup *lookup, size_t index, TimeKind kind)
{
    Lists *lists = &lookup->runs_of_trip.at[index * TIME_KINDS + kind];
    if (lists->first.count == 0) {
        const Day *day = &snapshot_day_of_kind(lookup->snapshot, index, kind)->day;
        IdPairs pairs = {0};
        for (TripId trip = 0; trip < day->trips.count; trip++)
            ARRAY_PUSH(pairs, (IdPair){day->trips.at[trip].trip, trip});
        lists_from_pairs(lists, lookup->catalog->trips.count, &pairs);
    }
    return lists;
}

static void add_runs_of_day(Lookup *lookup, ScheduledRun run, size_t index, TimeKind kind, ScheduledRuns *runs)
{
    const Day *day = &snapshot_day_of_kind(lookup->snapshot, index, kind)->day;
    FOR_EACH_IN_LIST (trip, runs_by_trip(lookup, index, kind), run.trip) {
        if (day->date + day->trips.at[trip].service_day != run.service_date)
            continue;
        run.timetable = run.timetable ? run.timetable : day_whole_timetable(lookup->snapshot, index, kind);
        run.at = route_trip(run.timetable, trip);
        run.midnight = day->midnight;
        ARRAY_PUSH(*runs, run);
    }
}

static int by_start(const void *one, const void *other)
{
    return COMPARE(run_start(one), run_start(other));
}

/* A run is nearly always in its own date's timetable. But it may start days past midnight, or in another zone. */
void lookup_runs(Lookup *lookup, CatalogTripId trip, Date service_date, ScheduledRuns *runs)
{
    static const Date offsets[] = {0, 1, -1, 2, 3};
    const UltraSnapshot *snapshot = lookup->snapshot;
    bool has_many = lookup->catalog->operations.duties.at[trip].flags & RUNS_BY_HEADWAY;
    size_t first = runs->count;
    for (size_t i = 0; i < G_N_ELEMENTS(offsets) * TIME_KINDS && (has_many || runs->count == first); i++) {
        Date date = service_date + offsets[i / TIME_KINDS];
        if (snapshot_day(snapshot, date))
            add_runs_of_day(lookup, (ScheduledRun){.trip = trip, .service_date = service_date},
                            (size_t)(date - snapshot->first_date), (TimeKind)(i % TIME_KINDS), runs);
    }
    if (runs->count > first)
        runs->count = first + sort_distinct(runs->at + first, runs->count - first, sizeof *runs->at, by_start);
}
