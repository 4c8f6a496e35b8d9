/* A run's live times: those that an update gives, those that follow from them, and the rest bent to keep order.
 *
 * Event 2p is the arrival at position p, and event 2p + 1 the departure. */
#include "base/scratch.h"
#include "live/reading.h"

typedef enum { SCHEDULED, INFERRED, GIVEN } Basis;

typedef struct {
    int64_t time;
    Basis basis;
} Prediction;

int64_t reading_time(const Reading *reading, int64_t time, const char *id)
{
    if (time >= 0 && !is_in_milliseconds(time))
        return time;
    bool is_near = time > 0 && llabs(time / 1000 - reading->made_at) <= SECONDS_PER_DAY;
    if (id)
        tally_add(reading->tally, is_near ? MENDED_MILLISECONDS : MENDED_TIME_OUT_OF_RANGE, id);
    return is_near ? time / 1000 : 0;
}

static bool is_plausible(const Reading *reading, int64_t delay, const char *id)
{
    if (llabs(delay) > MAX_DELAY)
        tally_add(reading->tally, MENDED_TIME_OUT_OF_RANGE, id);
    return llabs(delay) <= MAX_DELAY;
}

static Prediction given_time(const Reading *reading, const Rt__Event *event, int64_t scheduled, const char *id)
{
    int64_t time = event ? reading_time(reading, event->time, id) : 0;
    if (time && is_plausible(reading, time - scheduled, id))
        return (Prediction){time, GIVEN};
    if (event && event->has_delay && is_plausible(reading, event->delay, id))
        return (Prediction){scheduled + event->delay, GIVEN};
    return (Prediction){scheduled, SCHEDULED};
}

static bool gives_times(const Rt__Call *update)
{
    return update && update->relationship != CALL_SKIPPED && update->relationship != CALL_NO_DATA;
}

static void take_given_times(const Reading *reading, const Rt__Call *update, const LiveCall *call, const char *id,
                             Prediction *events)
{
    events[0] = given_time(reading, gives_times(update) ? update->arrival : NULL, call->scheduled_arrival, id);
    events[1] = given_time(reading, gives_times(update) ? update->departure : NULL, call->scheduled_departure, id);
}

/* Nobody rides before the first departure or after the last arrival, so those two may say anything. */
static bool given_times_are_in_order(Prediction *events, size_t count)
{
    if (events[1].basis == GIVEN)
        events[0] = events[1];
    if (events[count - 2].basis == GIVEN)
        events[count - 1] = events[count - 2];
    int64_t time = INT64_MIN;
    for (const Prediction *event = events; event < events + count; event++) {
        if (event->basis == GIVEN && event->time < time)
            return false;
        time = event->basis == GIVEN ? event->time : time;
    }
    return true;
}

/* `delay` is the whole trip's, as an inferred time; or a scheduled 0. */
static void carry_delays(Prediction *events, const Rt__Call **placed, const LiveCall *calls, uint32_t count,
                         Prediction delay)
{
    for (size_t p = 0; p < count; p++) {
        Prediction *arrival = &events[2 * p], *departure = arrival + 1;
        if (placed[p] && placed[p]->relationship == CALL_NO_DATA)
            delay = (Prediction){0, SCHEDULED};
        if (departure->basis == GIVEN)
            delay = (Prediction){departure->time - calls[p].scheduled_departure, INFERRED};
        else if (arrival->basis == GIVEN)
            delay = (Prediction){arrival->time - calls[p].scheduled_arrival, INFERRED};
        if (arrival->basis != GIVEN)
            *arrival = (Prediction){calls[p].scheduled_arrival + delay.time, delay.basis};
        if (departure->basis != GIVEN)
            *departure = (Prediction){calls[p].scheduled_departure + delay.time, delay.basis};
    }
}

static void bend_into_order(Prediction *events, size_t count)
{
    for (size_t e = 1; e < count; e++)
        if (events[e].basis != GIVEN)
            events[e].time = MAX(events[e].time, events[e - 1].time);
    for (size_t e = count - 1; e-- > 0;)
        events[e].time = MIN(events[e].time, events[e + 1].time);
    events[0] = events[1];
    events[count - 1] = events[count - 2];
}

void predict_allows(const Rt__Call *update, LiveCall *call)
{
    enum { NOT_AVAILABLE = 1 };
    const Rt__CallProperties *properties = update->properties;
    if (properties && properties->has_pickup_type)
        call->allows = (call->allows & CAN_ALIGHT) | (properties->pickup_type == NOT_AVAILABLE ? 0 : CAN_BOARD);
    if (properties && properties->has_drop_off_type)
        call->allows = (call->allows & CAN_BOARD) | (properties->drop_off_type == NOT_AVAILABLE ? 0 : CAN_ALIGHT);
    if (update->relationship == CALL_SKIPPED)
        live_call_skip(call);
}

void predict_calls(const Reading *reading, const Rt__Update *update, CatalogTripId trip, LiveCall *calls)
{
    uint32_t count = reading->lookup->catalog->trips.at[trip].call_count;
    const char *id = update_id(update);
    g_autofree const Rt__Call **placed = SCRATCH_NEW(const Rt__Call *, count);
    g_autofree Prediction *events = SCRATCH_NEW(Prediction, 2 * (size_t)count);
    place_updates(reading, update, trip, calls, placed);
    for (size_t p = 0; p < count; p++) {
        if (placed[p])
            predict_allows(placed[p], &calls[p]);
        take_given_times(reading, placed[p], &calls[p], id, &events[2 * p]);
    }
    if (!given_times_are_in_order(events, 2 * (size_t)count)) {
        tally_add(reading->tally, MENDED_CONFLICTING_TIMES, id);
        return;
    }
    bool has_delay = update->has_delay && is_plausible(reading, update->delay, id);
    carry_delays(events, placed, calls, count, has_delay ? (Prediction){update->delay, INFERRED} : (Prediction){0});
    bend_into_order(events, 2 * (size_t)count);
    for (size_t p = 0; p < count; p++) {
        Prediction arrival = events[2 * p], departure = events[2 * p + 1];
        calls[p].arrival = arrival.time;
        calls[p].departure = departure.time;
        calls[p].flags |= (arrival.basis != SCHEDULED ? ARRIVAL_IS_LIVE : 0U) |
                          (departure.basis != SCHEDULED ? DEPARTURE_IS_LIVE : 0U);
    }
}
