/* A timetable's rules in the form that the lane search reads.
 *
 * With rules, the rows of the streets hold only labels that are on their way, and sides get rows of their own:
 *
 *   ride --> side --price--> street ~~sweep~~> street --> side --> ride
 *              `-------------------- step -----------------^
 *
 * A step is one rule's exact time. A witness pays its side's price to enter the streets, so it is right wherever it
 * gets. A candidate pays none, and is checked where it leaves them. */
#pragma once

#include "shortcuts/rule_effects.h"
#include "shortcuts/sweep.h"

typedef struct {
    RowId row;
    StopId stop;
    Label cost; /* less the buffer, so it may be below zero */
} RuleStep;

typedef ARRAY(RuleStep) RuleSteps;

typedef struct {
    RowId row, street; /* they may be the same where no rule applies */
    SideId side;       /* NO_ID where no rule applies */
    StopId stop;
    Label price, delay, slack;
    uint32_t first_step, step_end;
    bool is_wide;       /* it has too many steps to list in advance, and its witnesses do without them */
    bool is_unrivalled; /* no trip has another stop from which an ordinary change is as quick as one of these steps */
} LaneSide;

typedef struct {
    ARRAY(LaneSide) sides; /* those with rules come first, by stop */
    Indexes index_of;      /* per side of the timetable, and then per stop for where no rule applies */
} LaneSides;

/* The sides at one of the sweep's stop rows. */
typedef struct {
    RowId street;
    RowId plain_row; /* to board at where no rule applies, or EMPTY_ROW */
    bool plain_exit; /* riders alight here with no rule about them */
    uint32_t first_alighting, alighting_end, first_boarding, boarding_end; /* those with rules */
} RuledStop;

typedef struct {
    const Timetable *timetable;
    const Walks *walks;
    const Scale *scale;
    const Sweep *sweep;
    LaneSides alighting, boarding;
    ARRAY(RuledStop) stops;   /* as the sweep's stop rows */
    Indexes alighting_at_row; /* its index in `alighting` */
    RuleSteps steps;
    Label longest; /* a rider who spends less on two trips may be doing so to get round a rule */
} LaneRules;

/* How many rows the sides of each stop may need, or NULL if there are no rules. Free them with g_free. */
uint32_t *lane_rules_count_rows(const Timetable *timetable);

/* Takes `rules` with its four pointers set, and the hop to each route stop. A side with more than `most_steps` is wide.
 */
void lane_rules_init(LaneRules *rules, const Hop *hops, uint32_t most_steps);
void lane_rules_fini(LaneRules *rules);

/* Appends an alighting side's steps. */
void lane_rules_list_steps(const LaneRules *rules, SideId side, RuleSteps *steps);

static inline const LaneSide *lane_side_at_row(const LaneRules *rules, RowId alight_row)
{
    return &rules->alighting.sides.at[rules->alighting_at_row.at[alight_row]];
}

/* For a route stop that allows the action that `sides` are about. */
static inline const LaneSide *lane_side_at(const LaneSides *lane, const Sides *sides, const Timetable *timetable,
                                           RouteStopId at)
{
    SideId side = sides->side_of.at[at];
    return &lane->sides
                .at[lane->index_of.at[side != NO_ID ? side : sides->sides.count + timetable->route_stops.at[at].stop]];
}
