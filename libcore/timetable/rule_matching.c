#include "timetable/rule_matching.h"

#include "base/scratch.h"
#include "base/sort.h"

/* | place : 32 | scope : 2 | name : 30 | */
typedef uint64_t Key;
enum { SCOPE_SHIFT = 30, PLACE_SHIFT = 32, WORD_BITS = 32 };

typedef ARRAY(Key) Keys;
typedef ARRAY(ListedRule) ListedRules;

/* One end of the rules. */
typedef struct {
    const TripList *list;
    uint32_t action;     /* CAN_ALIGHT or CAN_BOARD */
    Keys groups;         /* rising */
    Indexes first_group; /* per place that has one, and one more */
    Indexes group_of_rule;
} Matcher;

/* A call that rules are about. */
typedef struct {
    uint32_t call;
    TripId trip;
} Match;

static Key key_of(RuleEnd end)
{
    return (Key)end.place << PLACE_SHIFT | end.scope << SCOPE_SHIFT | end.name;
}

/* Gives equal keys one number, rising with the keys, and lists each key once. */
static void number_keys(const Keys *keys, Indexes *numbers, Keys *distinct)
{
    g_autofree uint32_t *order = order_by_key(keys->at, keys->count);
    ARRAY_RESIZE(*numbers, keys->count);
    for (size_t i = 0; i < keys->count; i++) {
        if (i == 0 || keys->at[order[i]] != keys->at[order[i - 1]])
            ARRAY_PUSH(*distinct, keys->at[order[i]]);
        numbers->at[order[i]] = (uint32_t)distinct->count - 1;
    }
}

static void matcher_init(Matcher *matcher, const TripList *list, const ListedRules *rules, uint32_t action)
{
    *matcher = (Matcher){.list = list, .action = action};
    Keys keys = {0};
    for (size_t r = 0; r < rules->count; r++)
        ARRAY_PUSH(keys, key_of(action == CAN_ALIGHT ? rules->at[r].from : rules->at[r].to));
    number_keys(&keys, &matcher->group_of_rule, &matcher->groups);
    ARRAY_FREE(keys);
    for (GroupId group = 0; group < matcher->groups.count; group++)
        while (matcher->first_group.count <= matcher->groups.at[group] >> PLACE_SHIFT)
            ARRAY_PUSH(matcher->first_group, group);
    ARRAY_PUSH(matcher->first_group, (uint32_t)matcher->groups.count);
}

static void matcher_fini(Matcher *matcher)
{
    ARRAY_FREE(matcher->groups);
    ARRAY_FREE(matcher->first_group);
    ARRAY_FREE(matcher->group_of_rule);
}

static GroupId find_group(const Matcher *matcher, RuleEnd end)
{
    if ((size_t)end.place + 1 >= matcher->first_group.count)
        return NO_ID;
    uint32_t first = matcher->first_group.at[end.place], count = matcher->first_group.at[end.place + 1] - first;
    for (; count > 1; count -= count / 2)
        first += matcher->groups.at[first + count / 2] <= key_of(end) ? count / 2 : 0;
    return count == 1 && matcher->groups.at[first] == key_of(end) ? first : NO_ID;
}

/* The side of a call, which has no groups if no rule is about it. `key` is equal for calls with equal sides. */
static Side side_of_call(const Matcher *matcher, Match match, Key *key)
{
    const TripList *list = matcher->list;
    Side side = {.stop = list->calls.at[match.call].stop, .longest = ORDINARY_CHANGE};
    const uint32_t names[] = {0, list->names.at[match.trip].line, list->names.at[match.trip].trip};
    const uint32_t places[] = {side.stop, list->stations.at[side.stop]};
    size_t count = 0;
    for (RuleScope scope = EVERY_TRIP; scope <= ONE_TRIP; scope++)
        for (size_t p = 0; p < G_N_ELEMENTS(places); p++) {
            GroupId group = find_group(matcher, (RuleEnd){places[p], scope, names[scope]});
            if (group != NO_ID) {
                side.groups[count++] = group;
                *key = key_of((RuleEnd){side.stop, scope, names[scope]});
            }
        }
    while (count < GROUPS_PER_SIDE)
        side.groups[count++] = NO_ID;
    return side;
}

/* Fills the sides and the members of groups. Returns the side of each call. */
static SideId *find_sides(const Matcher *matcher, Sides *sides)
{
    const TripList *list = matcher->list;
    ARRAY(Match) matches = {0};
    Keys keys = {0}, distinct = {0};
    for (TripId trip = 0; trip + 1 < list->first_call.count; trip++) {
        uint32_t first = list->first_call.at[trip], length = list->first_call.at[trip + 1] - first;
        for (uint32_t p = 0; p < length; p++) {
            Key key = 0;
            if ((call_allows(list->calls.at + first, length, p) & matcher->action) &&
                side_of_call(matcher, (Match){first + p, trip}, &key).groups[0] != NO_ID) {
                ARRAY_PUSH(matches, (Match){first + p, trip});
                ARRAY_PUSH(keys, key);
            }
        }
    }
    Indexes numbers = {0};
    number_keys(&keys, &numbers, &distinct);
    SideId *side_of = memset(SCRATCH_NEW(SideId, list->calls.count), 0xff, list->calls.count * sizeof(SideId));
    g_autofree bool *is_known = SCRATCH_NEW(bool, distinct.count);
    IdPairs members = {0};
    ARRAY_RESIZE(sides->sides, distinct.count);
    for (size_t m = 0; m < matches.count; m++) {
        SideId id = side_of[matches.at[m].call] = numbers.at[m];
        if (is_known[id])
            continue;
        is_known[id] = true;
        sides->sides.at[id] = side_of_call(matcher, matches.at[m], &keys.at[m]);
        for (size_t g = 0; g < side_group_count(&sides->sides.at[id]); g++)
            ARRAY_PUSH(members, (IdPair){sides->sides.at[id].groups[g], id});
    }
    lists_from_pairs(&sides->members, matcher->groups.count, &members);
    ARRAY_FREE(matches);
    ARRAY_FREE(keys);
    ARRAY_FREE(distinct);
    ARRAY_FREE(numbers);
    return side_of;
}

/* Every rule costs the searches a side at each end, even one that can never apply. */
static void keep_rules_that_meet_a_call(ListedRules *rules, const TripList *list, uint32_t action)
{
    Matcher matcher;
    Sides sides = {0};
    matcher_init(&matcher, list, rules, action);
    g_free(find_sides(&matcher, &sides));
    size_t kept = 0;
    for (size_t r = 0; r < rules->count; r++)
        if (list_length(&sides.members, matcher.group_of_rule.at[r]) > 0)
            rules->at[kept++] = rules->at[r];
    rules->count = kept;
    schema_free(&sides_schema, &sides);
    matcher_fini(&matcher);
}

/* The GTFS reference's order of trips and lines, and within that stops before stations. */
static uint32_t rank_of(const ListedRule *rule, size_t stop_count)
{
    static const uint32_t by_scopes[3][3] = {{0, 1, 3}, {1, 2, 4}, {3, 4, 5}};
    return 3 * by_scopes[rule->from.scope][rule->to.scope] + (rule->from.place < stop_count) +
           (rule->to.place < stop_count);
}

static void list_rules(Sides *sides, const ListedRules *rules, const Matcher *own, const Matcher *other)
{
    g_autofree Key *pairs = SCRATCH_NEW(Key, rules->count);
    for (size_t r = 0; r < rules->count; r++)
        pairs[r] = (Key)own->group_of_rule.at[r] << WORD_BITS | other->group_of_rule.at[r];
    g_autofree uint32_t *order = order_by_key(pairs, rules->count);
    ARRAY_RESIZE(sides->first_rule, own->groups.count + 1);
    for (size_t i = 0; i < rules->count; i++) {
        const ListedRule *listed = &rules->at[order[i]];
        if (i == 0 || pairs[order[i]] != pairs[order[i - 1]]) {
            ARRAY_PUSH(sides->rules, (Rule){other->group_of_rule.at[order[i]], ORDINARY_CHANGE,
                                            rank_of(listed, own->list->buffers.count)});
            sides->first_rule.at[own->group_of_rule.at[order[i]] + 1]++;
        }
        Rule *rule = &sides->rules.at[sides->rules.count - 1];
        rule->seconds = MAX(rule->seconds, listed->seconds);
    }
    counts_to_offsets(sides->first_rule.at, sides->first_rule.count);
}

static void take_in(Side *summary, Seconds longest, SideBits bits)
{
    summary->longest = MAX(summary->longest, longest);
    summary->held_back = (SideBits){summary->held_back.stops | bits.stops, summary->held_back.sides | bits.sides};
}

/* Fills each side's `longest` and `held_back`. */
static void summarise_rules(Sides *sides, const Sides *others, Seconds buffer)
{
    g_autofree SideBits *members = SCRATCH_NEW(SideBits, others->first_rule.count);
    for (GroupId group = 0; group + 1 < others->first_rule.count; group++)
        FOR_EACH_IN_LIST (side, &others->members, group) {
            members[group].stops |= 1U << others->sides.at[side].stop % WORD_BITS;
            members[group].sides |= 1U << side % WORD_BITS;
        }
    for (GroupId group = 0; group + 1 < sides->first_rule.count; group++) {
        Side summary = {.longest = ORDINARY_CHANGE};
        for (uint32_t r = sides->first_rule.at[group]; r < sides->first_rule.at[group + 1]; r++) {
            Rule rule = sides->rules.at[r];
            take_in(&summary, rule.seconds, rule.seconds > buffer ? members[rule.other] : (SideBits){0});
        }
        FOR_EACH_IN_LIST (side, &sides->members, group)
            take_in(&sides->sides.at[side], summary.longest, summary.held_back);
    }
}

static CallSides *match_both_ends(Rules *rules, const TripList *list, const ListedRules *listed)
{
    Matcher alighting, boarding;
    matcher_init(&alighting, list, listed, CAN_ALIGHT);
    matcher_init(&boarding, list, listed, CAN_BOARD);
    g_autofree SideId *left = find_sides(&alighting, &rules->alighting);
    g_autofree SideId *boarded = find_sides(&boarding, &rules->boarding);
    list_rules(&rules->alighting, listed, &alighting, &boarding);
    list_rules(&rules->boarding, listed, &boarding, &alighting);
    summarise_rules(&rules->alighting, &rules->boarding, list->buffers.at[0]);
    summarise_rules(&rules->boarding, &rules->alighting, list->buffers.at[0]);
    matcher_fini(&alighting);
    matcher_fini(&boarding);
    CallSides *sides = g_new(CallSides, list->calls.count);
    for (size_t call = 0; call < list->calls.count; call++)
        sides[call] = (CallSides){left[call], boarded[call]};
    return sides;
}

CallSides *rules_match(Rules *rules, const TripList *list)
{
    *rules = (Rules){0};
    if (list->rules.count == 0)
        return NULL;
    ListedRules listed = {g_memdup2(list->rules.at, list->rules.count * sizeof(ListedRule)), list->rules.count,
                          list->rules.count};
    keep_rules_that_meet_a_call(&listed, list, CAN_ALIGHT);
    keep_rules_that_meet_a_call(&listed, list, CAN_BOARD);
    CallSides *sides = listed.count > 0 ? match_both_ends(rules, list, &listed) : NULL;
    ARRAY_FREE(listed);
    return sides;
}
