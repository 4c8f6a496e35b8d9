/* Which of a run's calls each stop time update is about, and at which stop that call now is. */
#include "live/reading.h"

typedef struct {
    const Reading *reading;
    const uint32_t *sequences; /* rising */
    LiveCall *calls;
    const Rt__Call **placed;
    uint32_t count;
    uint32_t next;      /* the position after the last match */
    bool is_renumbered; /* a stop has been found at another sequence than its update's */
} Placing;

static uint32_t position_of_sequence(const Placing *placing, const Rt__Call *update)
{
    const uint32_t *found = update->has_stop_sequence ? bsearch(&update->stop_sequence, placing->sequences,
                                                                placing->count, sizeof(uint32_t), compare_uint32)
                                                      : NULL;
    return found ? (uint32_t)(found - placing->sequences) : NO_ID;
}

/* Whether a location is a stop, that stop's station, or another platform of it. */
static bool is_in_station_of(const Catalog *catalog, LocationId location, StopId stop)
{
    return catalog->operations.stations.at[stop] == location ||
           (location < catalog->stop_count && operations_share_a_station(&catalog->operations, location, stop));
}

/* Of the free calls from a position on that are at the location, the nearest to `time`, or with no time the first. */
static uint32_t nearest_call(const Placing *placing, uint32_t from, LocationId location, bool takes_station,
                             int64_t time)
{
    uint32_t best = NO_ID;
    for (uint32_t position = from; position < placing->count && (time || best == NO_ID); position++) {
        const LiveCall *call = &placing->calls[position];
        if (placing->placed[position] ||
            !(takes_station ? is_in_station_of(placing->reading->lookup->catalog, location, call->scheduled_stop)
                            : call->scheduled_stop == location))
            continue;
        if (best == NO_ID ||
            llabs(call->scheduled_arrival - time) < llabs(placing->calls[best].scheduled_arrival - time))
            best = position;
    }
    return best;
}

/* Where the sequence and the stop disagree, the stop wins. NO_ID if the trip does not call there. */
static uint32_t position_of(const Placing *placing, const Rt__Call *update, LocationId location)
{
    uint32_t numbered = position_of_sequence(placing, update);
    bool is_assigned = update->properties && is_given(update->properties->assigned_stop_id);
    if (location == NO_ID && is_given(update->stop_id) && !is_assigned)
        return NO_ID;
    if (location == NO_ID ||
        (numbered != NO_ID && (is_assigned || is_in_station_of(placing->reading->lookup->catalog, location,
                                                               placing->calls[numbered].scheduled_stop))))
        return numbered;
    int64_t time = reading_any_time(placing->reading, update);
    uint32_t position = nearest_call(placing, placing->next, location, false, time);
    position = position != NO_ID ? position : nearest_call(placing, placing->next, location, true, time);
    return position != NO_ID ? position : nearest_call(placing, 0, location, true, time);
}

static void move_call(const Reading *reading, const Rt__Call *update, LocationId location, LiveCall *call)
{
    const Catalog *catalog = reading->lookup->catalog;
    const char *assigned = update->properties ? update->properties->assigned_stop_id : NULL;
    StopId stop = lookup_stop(reading->lookup, reading->feed, assigned);
    if (stop == NO_ID && is_given(assigned))
        tally_add(reading->tally, MENDED_UNKNOWN_STOP, assigned);
    if (stop == NO_ID && location < catalog->stop_count && is_in_station_of(catalog, location, call->scheduled_stop))
        stop = location;
    call->stop = stop != NO_ID ? stop : call->scheduled_stop;
}

/* False if its stop is not on the trip. */
static bool place_by_stop(Placing *placing, const Rt__Call *update)
{
    const Reading *reading = placing->reading;
    const char *id =
        is_given(update->stop_id) || !update->properties ? update->stop_id : update->properties->assigned_stop_id;
    LocationId location = lookup_location(reading->lookup, reading->feed, id);
    uint32_t position = position_of(placing, update, location);
    if (position == NO_ID)
        return false;
    placing->placed[position] = update;
    placing->next = position + 1;
    placing->is_renumbered |= update->has_stop_sequence && update->stop_sequence != placing->sequences[position];
    move_call(reading, update, location, &placing->calls[position]);
    return true;
}

/* A detour adds stops and shifts the numbers after them. So a number alone counts only if the others have held. */
static bool place_by_sequence(Placing *placing, const Rt__Call *update)
{
    uint32_t position = position_of_sequence(placing, update);
    if (position == NO_ID || placing->is_renumbered || placing->placed[position])
        return false;
    placing->placed[position] = update;
    return true;
}

void place_updates(const Reading *reading, const Rt__Update *update, CatalogTripId trip, LiveCall *calls,
                   const Rt__Call **placed)
{
    const Catalog *catalog = reading->lookup->catalog;
    Placing placing = {.reading = reading,
                       .sequences = catalog->details.sequences.at + catalog->details.trips.at[trip].first_sequence,
                       .calls = calls,
                       .placed = placed,
                       .count = catalog->trips.at[trip].call_count};
    Indexes strays = {0};
    for (uint32_t i = 0; i < update->n_calls; i++) {
        if (update->calls[i]->relationship < CALL_SCHEDULED || update->calls[i]->relationship > CALL_UNSCHEDULED)
            tally_add(reading->tally, MENDED_UNKNOWN_RELATIONSHIP, update_id(update));
        else if (!place_by_stop(&placing, update->calls[i]))
            ARRAY_PUSH(strays, i);
    }
    for (size_t s = 0; s < strays.count; s++)
        if (!place_by_sequence(&placing, update->calls[strays.at[s]]))
            tally_add(reading->tally, MENDED_STOP_NOT_ON_TRIP, update_id(update));
    ARRAY_FREE(strays);
}
