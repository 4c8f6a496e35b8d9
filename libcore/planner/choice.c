#include "planner/choice.h"

#include "base/array.h"

enum { NOTICEABLE_SECONDS = 300, SECONDS_PER_RIDE = 300 };

typedef struct {
    const UltraJourney *journey;
    int64_t finish; /* less is better, also for arrive-by */
} Entry;

typedef int EntryOrder(const void *one, const void *other);

static int64_t cost_of(const Entry *entry)
{
    return entry->finish + entry->journey->walking_seconds + (int64_t)entry->journey->trips * SECONDS_PER_RIDE;
}

static int compare_by_time(const void *one, const void *other)
{
    const Entry *a = one, *b = other;
    if (a->finish != b->finish)
        return COMPARE(a->finish, b->finish);
    if (cost_of(a) != cost_of(b))
        return COMPARE(cost_of(a), cost_of(b));
    int order = COMPARE(a->journey->walking_seconds, b->journey->walking_seconds);
    return order ? order : COMPARE(a->journey, b->journey);
}

static int compare_by_walking(const void *one, const void *other)
{
    const Entry *a = one, *b = other;
    int order = COMPARE(a->journey->walking_seconds, b->journey->walking_seconds);
    return order ? order : compare_by_time(one, other);
}

static int compare_by_cost(const void *one, const void *other)
{
    int order = COMPARE(cost_of(one), cost_of(other));
    return order ? order : compare_by_time(one, other);
}

static int compare_by_place(const void *one, const void *other)
{
    return COMPARE(((const Entry *)one)->journey, ((const Entry *)other)->journey);
}

/* The line of the next vehicle that is boarded from a leg on, or NULL. Moves the leg past it. */
static const char *next_line(const UltraJourney *journey, size_t *leg)
{
    while (*leg < journey->leg_count) {
        const UltraRide *ride = journey->legs[(*leg)++].ride;
        if (ride && !ride->stays_on_board)
            return ride->line_id;
    }
    return NULL;
}

static bool ride_the_same_lines(const UltraJourney *one, const UltraJourney *other)
{
    for (size_t a = 0, b = 0;;) {
        const char *line = next_line(one, &a);
        if (g_strcmp0(line, next_line(other, &b)) != 0)
            return false;
        if (!line)
            return true;
    }
}

typedef bool Likeness(const Entry *picked, const Entry *other);

static bool is_near(const Entry *picked, const Entry *other)
{
    return llabs(picked->finish - other->finish) < NOTICEABLE_SECONDS &&
           llabs((int64_t)picked->journey->walking_seconds - other->journey->walking_seconds) < NOTICEABLE_SECONDS;
}

static bool adds_nothing(const Entry *picked, const Entry *other)
{
    return is_near(picked, other) &&
           (other->journey->trips > picked->journey->trips || ride_the_same_lines(picked->journey, other->journey));
}

static Entry *first_by(Entry *entries, size_t count, EntryOrder *order)
{
    Entry *first = entries;
    for (size_t e = 1; e < count; e++)
        first = order(&entries[e], first) < 0 ? &entries[e] : first;
    return first;
}

size_t choose_journeys(UltraJourney *journeys, size_t count, uint32_t most, bool arrive_by)
{
    if (count == 0)
        return 0;
    g_autofree Entry *entries = g_new(Entry, count);
    for (size_t j = 0; j < count; j++)
        entries[j] = (Entry){&journeys[j], arrive_by ? -journeys[j].departure : journeys[j].arrival};
    qsort(entries, count, sizeof *entries, compare_by_cost);

    Entry picked[ULTRA_MAX_JOURNEYS] = {*first_by(entries, count, compare_by_time)};
    size_t picked_count = 1;
    const Entry *least_walking = first_by(entries, count, compare_by_walking);
    if (most > 1 && least_walking->journey != picked[0].journey)
        picked[picked_count++] = *least_walking;
    Likeness *const passes[] = {is_near, adds_nothing};
    for (size_t pass = 0; pass < G_N_ELEMENTS(passes); pass++)
        for (size_t e = 0; e < count && picked_count < most; e++) {
            size_t p = 0;
            while (p < picked_count && !passes[pass](&picked[p], &entries[e]))
                p++;
            if (p == picked_count)
                picked[picked_count++] = entries[e];
        }

    qsort(picked, picked_count, sizeof *picked, compare_by_place);
    for (size_t p = 0; p < picked_count; p++)
        journeys[p] = *picked[p].journey;
    return picked_count;
}
