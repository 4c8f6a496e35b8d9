#include "timetable/rules.h"

const Schema sides_schema =
    SCHEMA(ARRAY_FIELD(Sides, side_of), ARRAY_FIELD(Sides, sides), NESTED_FIELD(Sides, route_stops, lists_schema),
           NESTED_FIELD(Sides, members, lists_schema), ARRAY_FIELD(Sides, first_rule), ARRAY_FIELD(Sides, rules));

const Schema rules_schema =
    SCHEMA(NESTED_FIELD(Rules, alighting, sides_schema), NESTED_FIELD(Rules, boarding, sides_schema));

_Static_assert(sizeof(Side) == 40 && sizeof(Rule) == 12, "stored items have no padding");

void sides_index(Sides *sides)
{
    IdPairs pairs = {0};
    for (RouteStopId at = 0; at < sides->side_of.count; at++)
        if (sides->side_of.at[at] != NO_ID)
            ARRAY_PUSH(pairs, (IdPair){sides->side_of.at[at], at});
    schema_free(&lists_schema, &sides->route_stops);
    if (sides->sides.count > 0)
        lists_from_pairs(&sides->route_stops, sides->sides.count, &pairs);
    ARRAY_FREE(pairs);
}

/* NULL if there is none. */
static const Rule *rule_between(const Sides *sides, GroupId group, GroupId other)
{
    uint32_t first = sides->first_rule.at[group], count = sides->first_rule.at[group + 1] - first;
    for (; count > 1; count -= count / 2)
        first += sides->rules.at[first + count / 2].other <= other ? count / 2 : 0;
    return count == 1 && sides->rules.at[first].other == other ? &sides->rules.at[first] : NULL;
}

Seconds rules_find(const Rules *rules, SideId from, SideId to)
{
    Rule best = {.seconds = ORDINARY_CHANGE};
    if (from == NO_ID || to == NO_ID)
        return best.seconds;
    const GroupId *left = rules->alighting.sides.at[from].groups, *boarded = rules->boarding.sides.at[to].groups;
    for (size_t l = 0; l < GROUPS_PER_SIDE && left[l] != NO_ID; l++)
        for (size_t b = 0; b < GROUPS_PER_SIDE && boarded[b] != NO_ID; b++) {
            const Rule *rule = rule_between(&rules->alighting, left[l], boarded[b]);
            if (rule && (rule->rank != best.rank ? rule->rank > best.rank : rule->seconds > best.seconds))
                best = *rule;
        }
    return best.seconds;
}

static bool is_rule_time(Seconds seconds)
{
    return seconds == FORBIDDEN_CHANGE || (seconds >= ORDINARY_CHANGE && seconds <= MAX_SECONDS);
}

static bool sides_are_valid(const Sides *sides, const Sides *others, size_t stop_count, size_t route_stop_count)
{
    size_t count = sides->sides.count, group_count = sides->first_rule.count - 1;
    bool valid = count > 0 && sides->first_rule.count > 0 && sides->side_of.count == route_stop_count &&
                 lists_are_valid(&sides->route_stops, count, route_stop_count) &&
                 lists_are_valid(&sides->members, group_count, count) &&
                 offsets_are_valid(sides->first_rule.at, sides->first_rule.count, group_count, sides->rules.count);
    for (RouteStopId at = 0; valid && at < route_stop_count; at++)
        valid = sides->side_of.at[at] < count || sides->side_of.at[at] == NO_ID;
    for (SideId id = 0; valid && id < count; id++) {
        const Side *side = &sides->sides.at[id];
        valid = side->stop < stop_count && is_rule_time(side->longest);
        for (size_t g = 0; g < side_group_count(side); g++)
            valid &= side->groups[g] < group_count;
    }
    for (size_t r = 0; valid && r < sides->rules.count; r++)
        valid =
            (size_t)sides->rules.at[r].other + 1 < others->first_rule.count && is_rule_time(sides->rules.at[r].seconds);
    return valid;
}

bool rules_are_valid(const Rules *rules, size_t stop_count, size_t route_stop_count)
{
    if (!has_rules(rules))
        return schema_equal(&rules_schema, rules, &(Rules){0});
    return sides_are_valid(&rules->alighting, &rules->boarding, stop_count, route_stop_count) &&
           sides_are_valid(&rules->boarding, &rules->alighting, stop_count, route_stop_count);
}
