#include "shortcuts/lane_rules.h"

#include "base/scratch.h"

/* All witnesses' steps together take about as long as the route scans. */
enum { STEPS_PER_ROUTE_STOP = 4, LEAST_STEP_BUDGET = 1 << 14 };

/* For each stop: whether a route allows the action there, with no rule about it. */
static bool *find_plain_stops(const Timetable *timetable, const Sides *sides, uint32_t action)
{
    bool *is_plain = SCRATCH_NEW(bool, timetable->buffers.count);
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        if ((timetable->route_stops.at[at].allows & action) && sides->side_of.at[at] == NO_ID)
            is_plain[timetable->route_stops.at[at].stop] = true;
    return is_plain;
}

uint32_t *lane_rules_count_rows(const Timetable *timetable)
{
    const Rules *rules = &timetable->rules;
    if (!has_rules(rules))
        return NULL;
    uint32_t *counts = SCRATCH_NEW(uint32_t, timetable->buffers.count);
    for (SideId side = 0; side < rules->alighting.sides.count; side++)
        counts[rules->alighting.sides.at[side].stop]++;
    for (SideId side = 0; side < rules->boarding.sides.count; side++)
        counts[rules->boarding.sides.at[side].stop]++;
    for (StopId stop = 0; stop < timetable->buffers.count; stop++)
        counts[stop]++; /* to board at where no rule applies */
    return counts;
}

/* `next_rows` has each stop's first row that is still free. */
static void list_sides(LaneRules *rules, uint32_t action, const SideEffects *effects, RowId *next_rows)
{
    const Timetable *timetable = rules->timetable;
    const Sweep *sweep = rules->sweep;
    const Sides *sides = action == CAN_BOARD ? &timetable->rules.boarding : &timetable->rules.alighting;
    LaneSides *lane = action == CAN_BOARD ? &rules->boarding : &rules->alighting;
    g_autofree bool *is_plain = find_plain_stops(timetable, sides, action);
    uint32_t count = (uint32_t)sides->sides.count;
    ARRAY_RESIZE(lane->index_of, count + timetable->buffers.count);
    for (uint32_t id = 0; id < lane->index_of.count; id++) {
        if (id >= count && !is_plain[id - count])
            continue;
        RuleEffect effect = id < count ? effects->at[id] : (RuleEffect){0};
        LaneSide side = {.side = id < count ? id : NO_ID,
                         .stop = id < count ? sides->sides.at[id].stop : id - count,
                         .price = scaled_or_none(rules->scale, effect.price),
                         .delay = scaled_or_none(rules->scale, effect.delay),
                         .slack = scaled_or_none(rules->scale, effect.slack)};
        side.street = action == CAN_BOARD ? sweep->row_of.at[side.stop] : sweep->exit_row_of.at[side.stop];
        /* The walk from the source must not get into a street's row that the sweep reads. */
        bool is_read = arc_count(&sweep->down, side.street) > 0;
        side.row = id < count || (action == CAN_BOARD && is_read) ? next_rows[side.stop]++ : side.street;
        lane->index_of.at[id] = (uint32_t)lane->sides.count;
        ARRAY_PUSH(lane->sides, side);
    }
}

static void list_stops(LaneRules *rules)
{
    const Sweep *sweep = rules->sweep;
    const uint32_t *at_row = sweep->stop_at_row.at;
    for (uint32_t s = 0; s < sweep->stop_rows.count; s++)
        ARRAY_PUSH(rules->stops, (RuledStop){.street = sweep->stop_rows.at[s]});
    for (uint32_t i = 0; i < rules->alighting.sides.count; i++) {
        RuledStop *stop = &rules->stops.at[at_row[rules->alighting.sides.at[i].street]];
        if (rules->alighting.sides.at[i].side == NO_ID) {
            stop->plain_exit = true;
        } else {
            stop->first_alighting = stop->alighting_end > 0 ? stop->first_alighting : i;
            stop->alighting_end = i + 1;
        }
    }
    for (uint32_t i = 0; i < rules->boarding.sides.count; i++) {
        RuledStop *stop = &rules->stops.at[at_row[rules->boarding.sides.at[i].street]];
        if (rules->boarding.sides.at[i].side == NO_ID) {
            stop->plain_row = rules->boarding.sides.at[i].row;
        } else {
            stop->first_boarding = stop->boarding_end > 0 ? stop->first_boarding : i;
            stop->boarding_end = i + 1;
        }
    }
}

/* A pair that several rules name gets a step only from those that ask for the time that holds. */
static void add_step(const LaneRules *rules, SideId from, SideId to, Seconds seconds, RuleSteps *steps)
{
    const Rules *all = &rules->timetable->rules;
    if (rules_find(all, from, to) != seconds)
        return;
    const LaneSide *target = &rules->boarding.sides.at[rules->boarding.index_of.at[to]];
    if (rules->walks->is_slow)
        seconds = MAX(seconds, walks_between_stops(rules->walks, all->alighting.sides.at[from].stop, target->stop));
    seconds -= rules->timetable->buffers.at[target->stop];
    if (seconds <= rules->scale->span)
        ARRAY_PUSH(*steps, (RuleStep){target->row, target->stop, seconds * scaled(rules->scale, 1)});
}

void lane_rules_list_steps(const LaneRules *rules, SideId side, RuleSteps *steps)
{
    const Rules *all = &rules->timetable->rules;
    const Side *from = &all->alighting.sides.at[side];
    for (size_t g = 0; g < side_group_count(from); g++)
        for (uint32_t r = all->alighting.first_rule.at[from->groups[g]];
             r < all->alighting.first_rule.at[from->groups[g] + 1]; r++) {
            Rule rule = all->alighting.rules.at[r];
            if (rule.seconds != ORDINARY_CHANGE && rule.seconds != FORBIDDEN_CHANGE)
                FOR_EACH_IN_LIST (to, &all->boarding.members, rule.other)
                    add_step(rules, side, to, rule.seconds, steps);
        }
}

/* At most so many steps leave each alighting side. */
static uint64_t *count_steps(const Rules *rules)
{
    const Sides *sides = &rules->alighting;
    uint64_t *counts = SCRATCH_NEW(uint64_t, sides->sides.count);
    for (GroupId group = 0; group + 1 < sides->first_rule.count; group++) {
        uint64_t count = 0;
        for (uint32_t r = sides->first_rule.at[group]; r < sides->first_rule.at[group + 1]; r++)
            count += list_length(&rules->boarding.members, sides->rules.at[r].other);
        FOR_EACH_IN_LIST (side, &sides->members, group)
            counts[side] += count;
    }
    return counts;
}

static uint64_t sum_up_to(const uint64_t *counts, size_t length, uint64_t most)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += counts[i] <= most ? counts[i] : 0;
    return sum;
}

static void list_narrow_steps(LaneRules *rules, uint32_t most_steps)
{
    const Timetable *timetable = rules->timetable;
    g_autofree uint64_t *counts = count_steps(&timetable->rules);
    uint64_t budget = MAX(LEAST_STEP_BUDGET, STEPS_PER_ROUTE_STOP * timetable->route_stops.count);
    while (sum_up_to(counts, timetable->rules.alighting.sides.count, most_steps) > budget)
        most_steps /= 2;
    for (uint32_t i = 0; i < rules->alighting.sides.count; i++) {
        LaneSide *side = &rules->alighting.sides.at[i];
        rules->alighting_at_row.at[side->row] = i;
        side->is_wide = side->side != NO_ID && counts[side->side] > most_steps;
        side->first_step = (uint32_t)rules->steps.count;
        if (side->side != NO_ID && !side->is_wide)
            lane_rules_list_steps(rules, side->side, &rules->steps);
        side->step_end = (uint32_t)rules->steps.count;
    }
}

/* Whether leaving a trip at a route stop, at least `later` seconds after a side, can rival one of the side's steps. */
static bool is_rival(const LaneRules *rules, const LaneSide *side, RouteStopId at, Seconds later)
{
    RouteStop other = rules->timetable->route_stops.at[at];
    for (uint32_t s = side->first_step; (other.allows & CAN_ALIGHT) && s < side->step_end; s++) {
        Seconds time = rules->steps.at[s].cost / scaled(rules->scale, 1) - later;
        if (time >= 0 && walks_between_stops(rules->walks, other.stop, rules->steps.at[s].stop) <= time)
            return true;
    }
    return false;
}

static bool has_rival(const LaneRules *rules, const LaneSide *side, RouteStopId at, const Hop *hops)
{
    const Route *route = &rules->timetable->routes.at[rules->timetable->route_stops.at[at].route];
    bool found = false;
    Seconds later = 0;
    for (RouteStopId other = at + 1; !found && other < route->first_stop + route->stop_count; other++)
        found = is_rival(rules, side, other, later += hops[other].least_gap);
    later = 0;
    for (RouteStopId other = at; !found && other > route->first_stop; other--)
        found =
            is_rival(rules, side, other - 1, later = MAX(later - hops[other].longest_arrival_gap, -2 * MAX_SECONDS));
    return found;
}

static void find_unrivalled_sides(LaneRules *rules, const Hop *hops)
{
    const Timetable *timetable = rules->timetable;
    for (LaneSide *side = rules->alighting.sides.at; side < rules->alighting.sides.at + rules->alighting.sides.count;
         side++) {
        side->is_unrivalled = side->delay > 0 && side->first_step < side->step_end;
        if (side->is_unrivalled)
            FOR_EACH_IN_LIST (at, &timetable->rules.alighting.route_stops, side->side)
                side->is_unrivalled = side->is_unrivalled && !has_rival(rules, side, at, hops);
    }
}

void lane_rules_init(LaneRules *rules, const Hop *hops, uint32_t most_steps)
{
    RuleEffects effects;
    rule_effects_init(&effects, rules->timetable, rules->walks);
    const Sweep *sweep = rules->sweep;
    g_autofree RowId *next_rows = g_memdup2(sweep->first_side_row.at, sweep->first_side_row.count * sizeof(RowId));
    list_sides(rules, CAN_ALIGHT, &effects.alighting, next_rows);
    list_sides(rules, CAN_BOARD, &effects.boarding, next_rows);
    list_stops(rules);
    rules->longest = scaled_or_none(rules->scale, effects.longest);
    rule_effects_fini(&effects);
    ARRAY_RESIZE(rules->alighting_at_row, sweep->row_count);
    list_narrow_steps(rules, most_steps);
    find_unrivalled_sides(rules, hops);
}

static void lane_sides_fini(LaneSides *sides)
{
    ARRAY_FREE(sides->sides);
    ARRAY_FREE(sides->index_of);
}

void lane_rules_fini(LaneRules *rules)
{
    lane_sides_fini(&rules->alighting);
    lane_sides_fini(&rules->boarding);
    ARRAY_FREE(rules->alighting_at_row);
    ARRAY_FREE(rules->stops);
    ARRAY_FREE(rules->steps);
}
