#include "shortcuts/rule_effects.h"

#include "base/scratch.h"

/* A rule between more pairs of stops is taken to meet walks of any length, which only costs spare shortcuts. */
enum { MOST_PAIRS_TO_WALK = 4096 };

typedef struct {
    Seconds least, most;
} WalkRange;

static void list_stops_of_groups(Lists *stops, const Sides *sides)
{
    IdPairs pairs = {0};
    for (SideId id = 0; id < sides->sides.count; id++)
        for (size_t g = 0; g < side_group_count(&sides->sides.at[id]); g++)
            ARRAY_PUSH(pairs, (IdPair){sides->sides.at[id].groups[g], sides->sides.at[id].stop});
    lists_from_pairs(stops, sides->first_rule.count - 1, &pairs);
}

static WalkRange walk_between_groups(const Walks *walks, const Lists *from, GroupId one, const Lists *to, GroupId other)
{
    if ((uint64_t)list_length(from, one) * list_length(to, other) > MOST_PAIRS_TO_WALK)
        return (WalkRange){0, NEVER};
    WalkRange range = {NEVER, 0};
    FOR_EACH_IN_LIST (left, from, one)
        FOR_EACH_IN_LIST (boarded, to, other) {
            Seconds walk = walks_between_stops(walks, left, boarded);
            range = (WalkRange){MIN(range.least, walk), MAX(range.most, walk)};
        }
    return range;
}

static RuleEffect effect_of(Seconds rule, WalkRange walk, Seconds buffer, bool is_slow)
{
    RuleEffect effect = {0};
    if (rule > seconds_add(walk.least, buffer)) {
        effect.price = rule == FORBIDDEN_CHANGE ? NEVER : rule - buffer - walk.least;
        effect.delay = rule == FORBIDDEN_CHANGE ? NEVER : rule - buffer;
    }
    if (rule != FORBIDDEN_CHANGE)
        effect.slack = walk.most == NEVER ? NEVER : MAX(walk.most + buffer - rule, 0);
    effect.slack = is_slow ? MIN(effect.slack, buffer) : effect.slack;
    return effect;
}

static void take_in(RuleEffect *sum, RuleEffect effect)
{
    *sum = (RuleEffect){MAX(sum->price, effect.price), MAX(sum->delay, effect.delay), MAX(sum->slack, effect.slack)};
}

static void sum_over_groups(SideEffects *effects, const Sides *sides, const RuleEffect *of_groups)
{
    ARRAY_RESIZE(*effects, sides->sides.count);
    for (SideId id = 0; id < sides->sides.count; id++)
        for (size_t g = 0; g < side_group_count(&sides->sides.at[id]); g++)
            take_in(&effects->at[id], of_groups[sides->sides.at[id].groups[g]]);
}

void rule_effects_init(RuleEffects *effects, const Timetable *timetable, const Walks *walks)
{
    *effects = (RuleEffects){0};
    if (!has_rules(&timetable->rules))
        return;
    const Sides *alighting = &timetable->rules.alighting, *boarding = &timetable->rules.boarding;
    g_autofree RuleEffect *from = SCRATCH_NEW(RuleEffect, alighting->first_rule.count);
    g_autofree RuleEffect *to = SCRATCH_NEW(RuleEffect, boarding->first_rule.count);
    Lists from_stops, to_stops;
    list_stops_of_groups(&from_stops, alighting);
    list_stops_of_groups(&to_stops, boarding);
    for (GroupId group = 0; group + 1 < alighting->first_rule.count; group++)
        for (uint32_t r = alighting->first_rule.at[group]; r < alighting->first_rule.at[group + 1]; r++) {
            Rule rule = alighting->rules.at[r];
            if (rule.seconds == ORDINARY_CHANGE)
                continue;
            WalkRange walk = walk_between_groups(walks, &from_stops, group, &to_stops, rule.other);
            RuleEffect effect = effect_of(rule.seconds, walk, timetable->buffers.at[0], walks->is_slow);
            take_in(&from[group], effect);
            take_in(&to[rule.other], effect);
            effects->longest = MAX(effects->longest, effect.delay > 0 ? rule.seconds : 0);
        }
    sum_over_groups(&effects->alighting, alighting, from);
    sum_over_groups(&effects->boarding, boarding, to);
    schema_free(&lists_schema, &from_stops);
    schema_free(&lists_schema, &to_stops);
}

void rule_effects_fini(RuleEffects *effects)
{
    ARRAY_FREE(effects->alighting);
    ARRAY_FREE(effects->boarding);
}
