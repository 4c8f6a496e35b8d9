/* Finds the first and last walks and a deadline, and lets mc.c search. */
#include "query/mc.h"

/* What stays the same for all moments of a request. Its times are the slice's own. */
typedef struct {
    Search *search;
    const Criteria *criteria;
    Mc *mc;
    Seconds walk;        /* all the way; NEVER if there is none within the cap */
    Seconds any_walk;    /* the same with no regard to the cap */
    Seconds last_moment; /* the walk is taken to start then, so that it beats only what it beats at every moment */
    bool engine_fits;    /* the bound engine's earliest arrival is this rider's */
} Plan;

static void fini_state(void *state)
{
    mc_fini(state);
}

static size_t state_bytes(const void *state)
{
    const Mc *mc = state;
    return ARRAY_BYTES(mc->bags) + ARRAY_BYTES(mc->boarders) + ARRAY_BYTES(mc->walkers) + ARRAY_BYTES(mc->traces) +
           ARRAY_BYTES(mc->queue);
}

/* It is never bound, and only gives the scratch a home. */
static const Engine mc_engine = {"mc", sizeof(Mc), .fini = fini_state, .bytes = state_bytes};

/* The walks between one end and each slot of the search's, cut at its `direct`. */
static void scan_end(const Plan *plan, const Walks *walks, const Buckets *buckets, const Climb *climb, Pace pace,
                     Seconds *slots)
{
    Search *search = plan->search;
    size_t count = walks_slot_count(walks);
    if (walks->slot_of.at == search->walks.slot_of.at && pace.own == pace.profile) {
        KERNEL_PICK(buckets_scan)(buckets, climb, search->direct, slots, count);
        return;
    }
    Seconds *own = search->own_first_legs.at; /* not in use yet */
    KERNEL_PICK(buckets_scan)(buckets, climb, NEVER, own, count);
    for (size_t slot = walks->slot_of.count; slot < count; slot++)
        slots[slot] = search->direct;
    for (StopId stop = 0; stop < walks->slot_of.count; stop++)
        slots[search->walks.slot_of.at[stop]] = MIN(pace_seconds(pace, own[walks->slot_of.at[stop]]), search->direct);
}

static Walks walks_for(const Search *search, const Walks *other)
{
    return !other ? search->walks : search->slice->timetable.is_mirrored ? walks_reversed(other) : *other;
}

static Plan plan_search(Search *search, const Query *query, const Criteria *criteria, Seconds window)
{
    bool is_mirrored = search->slice->timetable.is_mirrored, is_mixed = criteria->first_walks || criteria->last_walks;
    const Walks *other_first = is_mirrored ? criteria->last_walks : criteria->first_walks;
    const Walks *other_last = is_mirrored ? criteria->first_walks : criteria->last_walks;
    Walks first = walks_for(search, other_first), last = walks_for(search, other_last);
    search_set_ends(search, query, &first, &last);
    Seconds walk =
        is_mixed ? query->direct
                 : pace_seconds(criteria->pace, MIN(climbs_meet(&search->up, &search->down).seconds, query->direct));
    Plan plan = {search,
                 criteria,
                 search_state_of(search, &mc_engine).state,
                 walk <= criteria->most_walking ? walk : NEVER,
                 walk,
                 search_own_time(search, query->time) + window,
                 !is_mixed && criteria->pace.own == criteria->pace.profile &&
                     criteria->is_slow == search->walks.is_slow && search->bound.engine->resume};
    search->direct = seconds_add(plan.walk, window);
    scan_end(&plan, &first, &first.to_stops, &search->up, other_first ? (Pace){0} : criteria->pace,
             search->from_origin.at);
    scan_end(&plan, &last, &last.from_stops, &search->down, other_last ? (Pace){0} : criteria->pace,
             search->to_destination.at);
    search_add_end_buffers(search);
    if (plan.engine_fits && criteria->less_walking)
        KERNEL_PICK(list_boardings)(search, NULL);
    search_forget_outcomes(search);
    search->pace = criteria->pace;
    search->is_slow = criteria->is_slow;
    search->counts_walking = criteria->less_walking || criteria->most_walking < NEVER;
    return plan;
}

/* Leaves the results in the Mc. `deadline` is NEVER for none. */
static bool run(const Plan *plan, bool by_walking, Seconds earliest, Seconds deadline)
{
    Mc *mc = plan->mc;
    const Criteria *criteria = plan->criteria;
    bool has_pace = criteria->pace.own != criteria->pace.profile;
    mc->search = plan->search;
    mc->criteria = criteria;
    mc->results_by_walking = by_walking;
    mc->keeps_walking = by_walking || criteria->most_walking < NEVER;
    mc->second = has_pace ? criteria->pace.own : 1;
    mc->walked_second = has_pace ? criteria->pace.profile : 1;
    mc->earliest = earliest;
    mc->deadline = MIN(deadline, NEVER - 1);
    mc->most_walking = MIN(criteria->most_walking, NEVER - 1);
    mc->results.count = 0;
    if (plan->walk < NEVER)
        ARRAY_PUSH(mc->results, (McResult){0, NO_ID, plan->last_moment + plan->walk, plan->walk});
    if (deadline < NEVER)
        corridor_find(&mc->corridor, plan->search, criteria->pace, deadline);
    else
        corridor_open(&mc->corridor, plan->search);
    return mc_search(mc);
}

static Seconds earliest_result(const Mc *mc)
{
    Seconds earliest = NEVER;
    for (size_t r = 0; r < mc->results.count; r++)
        earliest = MIN(earliest, mc->results.at[r].arrival);
    return earliest;
}

/* With no regard to a cap on walking. */
static Seconds earliest_by_engine(const Plan *plan)
{
    Search *search = plan->search;
    Seconds until = plan->walk < NEVER ? plan->last_moment + plan->walk : NEVER;
    return search_probe(search, search->departure, until, plan->criteria->most_trips).arrival;
}

static bool search_moment(const Plan *plan, Seconds moment)
{
    const Criteria *criteria = plan->criteria;
    plan->search->departure = moment;
    if (!criteria->less_walking)
        return run(plan, false, moment, NEVER);
    /* A cap may put the earliest arrival later than the engine's, but most often it does not. */
    Seconds earliest = plan->engine_fits ? earliest_by_engine(plan) : NEVER;
    if (earliest < NEVER) {
        /* The engine may miss a ride that is no quicker than walking now, which a window or a cap may want. */
        if (!run(plan, true, MIN(earliest, moment + plan->any_walk), seconds_add(earliest, criteria->slack)))
            return false;
        if (earliest_result(plan->mc) <= earliest)
            return true;
    }
    if (earliest == NEVER || earliest_result(plan->mc) > earliest + criteria->slack)
        if (!run(plan, false, moment, NEVER))
            return false;
    earliest = earliest_result(plan->mc);
    return earliest == NEVER || run(plan, true, earliest, seconds_add(earliest, criteria->slack));
}

static int by_trips_and_time(const void *one, const void *other)
{
    const McResult *a = one, *b = other;
    return a->trips != b->trips ? COMPARE(a->trips, b->trips) : COMPARE(a->arrival, b->arrival);
}

/* Drops the results that an earlier one has put beyond the slack. */
static void finish_results(const Plan *plan)
{
    Mc *mc = plan->mc;
    Seconds latest = plan->criteria->less_walking ? seconds_add(earliest_result(mc), plan->criteria->slack) : INT32_MAX;
    size_t kept = 0;
    for (size_t r = 0; r < mc->results.count; r++)
        if (mc->results.at[r].arrival <= latest)
            mc->results.at[kept++] = mc->results.at[r];
    mc->results.count = kept;
    ARRAY_SORT(mc->results, by_trips_and_time);
}

static void add_outcome(const Plan *plan, McResult result)
{
    ThroughRide *rides = search_add_outcome(plan->search, result.trips, result.arrival);
    for (uint32_t r = result.trips, trace = result.trace; r-- > 0; trace = plan->mc->traces.at[trace].before)
        rides[r] = plan->mc->traces.at[trace].through;
    ARRAY_PUSH(plan->search->walkings, result.walking);
}

bool search_by_criteria(Search *search, const Query *query, const Criteria *criteria, uint64_t *budget, Pareto *found)
{
    Plan plan = plan_search(search, query, criteria, 0);
    plan.mc->budget = *budget;
    bool is_whole = search_moment(&plan, plan.last_moment);
    *budget = plan.mc->budget;
    finish_results(&plan);
    for (size_t r = 0; is_whole && r < plan.mc->results.count; r++)
        add_outcome(&plan, plan.mc->results.at[r]);
    *found = (Pareto){search->outcomes.at, search->outcomes.count};
    return is_whole;
}

Seconds search_walking(const Search *search, size_t outcome)
{
    return search->walkings.at[outcome];
}

/* The last moment at which all the results with rides can still be had. */
static Seconds end_of_results(const Plan *plan)
{
    Search *search = plan->search;
    Seconds last = plan->last_moment;
    size_t known = search->outcomes.count, ride_count = search->rides.count;
    for (size_t r = 0; r < plan->mc->results.count; r++)
        if (plan->mc->results.at[r].trips > 0) {
            add_outcome(plan, plan->mc->results.at[r]);
            last = MIN(last, search_leave_late(search, search->outcomes.count - 1));
        }
    search->outcomes.count = search->first_ride.count = search->walkings.count = known;
    search->rides.count = ride_count;
    return last;
}

/* The walk may beat a result at one moment and not at a later one, so each is judged at its last. */
static bool outlasts_the_walk(const Plan *plan, McResult result, Seconds moment)
{
    if (plan->walk == NEVER || result.arrival < moment + plan->walk)
        return true;
    return plan->criteria->less_walking && result.walking < plan->walk &&
           result.arrival - plan->criteria->slack <= moment + plan->walk;
}

/* A result that an earlier moment had too takes the place of that outcome. `before` is where that moment's begin. */
static void add_window_outcome(const Plan *plan, McResult result, size_t before)
{
    Search *search = plan->search;
    add_outcome(plan, result);
    size_t added = search->outcomes.count - 1;
    for (size_t o = added; o-- > before;)
        if (search->outcomes.at[o].trips == result.trips && search_own_arrival(search, o) == result.arrival &&
            (!plan->criteria->less_walking || search->walkings.at[o] == result.walking)) {
            search->outcomes.at[o].trips = NO_ID;
            return;
        }
}

static void drop_replaced(Search *search)
{
    size_t kept = 0;
    for (size_t o = 0; o < search->outcomes.count; o++)
        if (search->outcomes.at[o].trips != NO_ID) {
            search->first_ride.at[kept] = search->first_ride.at[o];
            search->walkings.at[kept] = search->walkings.at[o];
            search->outcomes.at[kept++] = search->outcomes.at[o];
        }
    search->outcomes.count = search->first_ride.count = search->walkings.count = kept;
}

/* A moment's results hold until the first of them has left, so only the moment after that needs a search. */
bool search_window_by_criteria(Search *search, const Query *query, const Criteria *criteria, Seconds window,
                               uint64_t *budget, Pareto *found)
{
    Plan plan = plan_search(search, query, criteria, window);
    Mc *mc = plan.mc;
    mc->budget = *budget;
    search->departure = plan.last_moment;
    add_outcome(&plan, (McResult){0, NO_ID, plan.last_moment + plan.walk, plan.walk});
    bool gets_the_walk = false;
    size_t before = 1;
    for (Seconds moment = plan.last_moment - window; moment <= plan.last_moment && search_moment(&plan, moment);) {
        finish_results(&plan);
        gets_the_walk |= plan.walk < NEVER &&
                         (!criteria->less_walking || moment + plan.walk - criteria->slack <= earliest_result(mc));
        size_t own = search->outcomes.count;
        search->departure = end_of_results(&plan);
        for (size_t r = 0; r < mc->results.count; r++)
            if (mc->results.at[r].trips > 0 && outlasts_the_walk(&plan, mc->results.at[r], search->departure))
                add_window_outcome(&plan, mc->results.at[r], before);
        before = own;
        moment = search->departure + 1;
    }
    search->outcomes.at[0].trips = gets_the_walk ? 0 : NO_ID;
    drop_replaced(search);
    *budget = mc->budget;
    *found = (Pareto){search->outcomes.at, search->outcomes.count};
    return mc->budget > 0;
}
