/* Parts move from one unpacked message to the other, so their lists belong to malloc and not to GLib. */
#include "ctl/choice.h"

#include <stdlib.h>

#include "common/log.h"

typedef Ultra__V1__Journey Journey;

enum { CHOICE_JOURNEYS = 4 };

static int64_t walking_of(const Journey *journey)
{
    return journey->walking ? journey->walking->seconds : 0;
}

/* Lower is better. */
static int64_t time_cost(const Journey *journey, bool arrive_by)
{
    const Google__Protobuf__Timestamp *time = arrive_by ? journey->departure : journey->arrival;
    return time ? (arrive_by ? -time->seconds : time->seconds) : 0;
}

static int compare_journeys(const Journey *one, const Journey *other, bool arrive_by)
{
    return one->trips != other->trips ? COMPARE(one->trips, other->trips)
                                      : COMPARE(time_cost(one, arrive_by), time_cost(other, arrive_by));
}

/* Keeps the order by trips and time. Of two that tie in both, the best journey's other end is no worse, so the new one
 * must walk less to be shown, and takes its place only if that end ties too. */
static void take_journey(RouteResponse *response, Journey *journey, bool arrive_by)
{
    size_t at = 0;
    while (at < response->n_journeys && compare_journeys(response->journeys[at], journey, arrive_by) <= 0)
        at++;
    Journey *rival = at ? response->journeys[at - 1] : NULL;
    if (rival && compare_journeys(rival, journey, arrive_by) == 0) {
        bool walks_less = walking_of(journey) < walking_of(rival);
        if (!walks_less || time_cost(journey, !arrive_by) <= time_cost(rival, !arrive_by)) {
            response->journeys[at - 1] = walks_less ? journey : rival;
            response_free(walks_less ? rival : journey);
            return;
        }
    }
    Journey **list = realloc(response->journeys, (response->n_journeys + 1) * sizeof(Journey *));
    g_assert(list);
    memmove(list + at + 1, list + at, (response->n_journeys++ - at) * sizeof(Journey *));
    list[at] = journey;
    response->journeys = list;
}

static bool has_ride(const RouteResponse *response)
{
    return response->n_journeys && response->journeys[response->n_journeys - 1]->trips;
}

static void swap_notices(RouteResponse *one, RouteResponse *other)
{
    RouteResponse before = *one;
    one->notices = other->notices;
    one->n_notices = other->n_notices;
    other->notices = before.notices;
    other->n_notices = before.n_notices;
}

void choice_add(Answerer *answerer, const UltraRequest *request, RouteResponse *response)
{
    UltraRequest wider = *request;
    wider.options.less_walking = true;
    wider.options.max_journeys = CHOICE_JOURNEYS;
    Error error;
    g_autoptr(RouteResponse) choice = answerer_route(answerer, &wider, &error);
    if (!choice || !g_str_equal(choice->snapshot_id, response->snapshot_id)) {
        log_warning("journeys with less walking are left out: %s", choice ? "the snapshot changed" : error.message);
        return;
    }
    /* A notice that says why there is no ride may hold no longer. */
    if (!has_ride(response))
        swap_notices(response, choice);
    for (size_t i = 0; i < choice->n_journeys; i++)
        take_journey(response, choice->journeys[i], request->arrive_by);
    choice->n_journeys = 0;
}
