/* The feed's own rules for changes, as the searches read them.
 *
 * A side is all the arrivals, or all the departures, at one stop that the same rules are about. The trips of a route
 * share their sides, so an earlier trip is never worse than a later one. A group is the sides that one end of a rule
 * names. Rules join groups, and are never spelt out for each pair of sides, of which a large station has millions.
 *
 *   route stop --> side --> up to six groups --rule--> group <-- side <-- route stop
 *   `------------ alighting ---------------'          `---------- boarding ---------'
 */
#pragma once

#include "base/lists.h"
#include "timetable/trips.h"

typedef uint32_t SideId;
typedef uint32_t GroupId;

/* The stop and its station, each for every trip, for the line and for the trip. */
enum { GROUPS_PER_SIDE = 6 };

/* A sketch of a set of sides. Two sets share none if either pair of words shares no bit. */
typedef struct {
    uint32_t stops, sides;
} SideBits;

typedef struct {
    StopId stop;
    GroupId groups[GROUPS_PER_SIDE]; /* then NO_ID */
    Seconds longest;                 /* of its rules' times */
    SideBits held_back;              /* the other end's sides to which a rule asks for more than the buffer */
} Side;

typedef struct {
    GroupId other;
    Seconds seconds; /* or ORDINARY_CHANGE, or FORBIDDEN_CHANGE */
    uint32_t rank;   /* the higher is more specific */
} Rule;

/* One end of all changes. */
typedef struct {
    ARRAY(SideId) side_of; /* per route stop; NO_ID where no rule applies */
    ARRAY(Side) sides;
    Lists route_stops;          /* of each side */
    Lists members;              /* the sides of each group */
    ARRAY(uint32_t) first_rule; /* per group, and one more */
    ARRAY(Rule) rules;          /* by the other end's group */
} Sides;

/* All empty if no rule applies to the day's trips. */
typedef struct {
    Sides alighting, boarding;
} Rules;

extern const Schema sides_schema, rules_schema;

/* Fills `route_stops` from `side_of`. */
void sides_index(Sides *sides);

bool rules_are_valid(const Rules *rules, size_t stop_count, size_t route_stop_count);

/* The time of the rule that governs a change, or ORDINARY_CHANGE. Either side may be NO_ID. */
Seconds rules_find(const Rules *rules, SideId from, SideId to);

static inline bool has_rules(const Rules *rules)
{
    return rules->alighting.sides.count > 0;
}

static inline SideId side_at(const Sides *sides, RouteStopId at)
{
    return sides->side_of.count > 0 ? sides->side_of.at[at] : NO_ID;
}

static inline size_t side_group_count(const Side *side)
{
    size_t count = 0;
    while (count < GROUPS_PER_SIDE && side->groups[count] != NO_ID)
        count++;
    return count;
}

/* How a rider takes rules. */
typedef struct {
    bool is_slow;    /* needs the time of their own walk, whatever the rule says */
    Seconds reserve; /* wants so much time to spare */
} Changer;

/* The time from arrival to departure that a rule asks for, or NEVER. `walk` may be NEVER too. */
static inline Seconds rule_time(Seconds rule, Seconds walk, Changer changer)
{
    Seconds time = changer.is_slow ? MAX(rule, walk) : rule;
    return MAX(time, seconds_add(MIN(walk, time), changer.reserve));
}

/* How much of a change is spent on the way. A rule that is quicker than the streets knows a way that they lack. */
static inline Seconds rule_walk(Seconds rule, Seconds walk, Changer changer)
{
    return rule == ORDINARY_CHANGE || changer.is_slow ? walk : MIN(rule, walk);
}
