#include "shortcuts/ruled_candidates.h"

/* Past so many items, what has been worked out for a cluster is forgotten. */
enum { MOST_KEPT = 1 << 23 };

void ruled_candidates_init(RuledCandidates *candidates, const LaneRules *rules, size_t most_tags)
{
    *candidates = (RuledCandidates){.rules = rules,
                                    .tagged = g_new0(const LaneSide *, most_tags),
                                    .free_from = g_aligned_alloc0(most_tags, sizeof(Row), alignof(Row))};
    climb_init(&candidates->climb);
    ARRAY_RESIZE(candidates->bucket, walks_slot_count(rules->walks));
}

void ruled_candidates_fini(RuledCandidates *candidates)
{
    ARRAY_FREE(candidates->exits);
    schema_free(&buckets_schema, &candidates->from_places);
    ARRAY_FREE(candidates->place_of);
    ARRAY_FREE(candidates->walks_to);
    ARRAY_FREE(candidates->walks);
    ARRAY_FREE(candidates->wide);
    ARRAY_FREE(candidates->steps);
    ARRAY_FREE(candidates->wide_tags);
    for (size_t lane = 0; lane < LANES; lane++)
        ARRAY_FREE(candidates->of_lane[lane]);
    g_free(candidates->tagged);
    g_aligned_free(candidates->free_from);
    climb_fini(&candidates->climb);
    ARRAY_FREE(candidates->bucket);
}

static void forget_walks(RuledCandidates *candidates)
{
    candidates->walks.count = candidates->walks_to.count = 0;
    ARRAY_RESIZE(candidates->walks_to, candidates->rules->walks->slot_of.count);
}

static void forget_steps(RuledCandidates *candidates)
{
    candidates->steps.count = candidates->wide.count = 0;
    ARRAY_RESIZE(candidates->wide, candidates->rules->alighting.sides.count);
    ARRAY_RESIZE(candidates->steps, 1);
}

void ruled_candidates_begin_cluster(RuledCandidates *candidates, const IdPairs *downstream)
{
    const LaneRules *rules = candidates->rules;
    forget_walks(candidates);
    forget_steps(candidates);
    schema_free(&buckets_schema, &candidates->from_places);
    candidates->exits.count = candidates->place_of.count = 0;
    ARRAY_RESIZE(candidates->place_of, rules->walks->slot_of.count);
    for (size_t d = 0; d < downstream->count; d++) {
        StopId stop = lane_side_at_row(rules, downstream->at[d].to)->stop;
        if (candidates->place_of.at[stop] == 0) {
            ARRAY_PUSH(candidates->exits, walks_exit_node(rules->walks, rules->walks->slot_of.at[stop]));
            candidates->place_of.at[stop] = (uint32_t)candidates->exits.count;
        }
    }
}

void ruled_candidates_begin_pass(RuledCandidates *candidates)
{
    candidates->wide_tags.count = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        candidates->of_lane[lane].count = 0;
}

const RuleStep *ruled_candidates_steps(RuledCandidates *candidates, const LaneSide *side, size_t *count)
{
    if (candidates->steps.count > MOST_KEPT)
        forget_steps(candidates);
    StepRange *range = &candidates->wide.at[side - candidates->rules->alighting.sides.at];
    if (range->end == 0) {
        range->begin = (uint32_t)candidates->steps.count;
        lane_rules_list_steps(candidates->rules, side->side, &candidates->steps);
        range->end = (uint32_t)candidates->steps.count;
    }
    *count = range->end - range->begin;
    return candidates->steps.at + range->begin;
}

/* Per place. The places have buckets of their own, so that this takes no time for all the other stops. */
static const Label *walks_to(RuledCandidates *candidates, StopId stop)
{
    if (candidates->walks_to.at[stop] == 0) {
        const Walks *walks = candidates->rules->walks;
        if (candidates->walks.count > MOST_KEPT)
            forget_walks(candidates);
        if (candidates->from_places.first_block.count == 0)
            buckets_build(&candidates->from_places, &walks->forward, walks->hierarchy.core_count, candidates->exits.at,
                          candidates->exits.count, 1);
        climb_from_node(&candidates->climb, &walks->backward, walks->slot_nodes.at[walks->slot_of.at[stop]]);
        KERNEL_PICK(buckets_scan)
        (&candidates->from_places, &candidates->climb, NEVER, candidates->bucket.at, candidates->exits.count);
        candidates->walks_to.at[stop] = (uint32_t)candidates->walks.count + 1;
        for (size_t place = 0; place < candidates->exits.count; place++)
            ARRAY_PUSH(candidates->walks, scaled_or_none(candidates->rules->scale, candidates->bucket.at[place]));
    }
    return candidates->walks.at + candidates->walks_to.at[stop] - 1;
}

bool ruled_candidates_have_stepped(const RuledCandidates *candidates, const LaneSide *side, Label tag)
{
    const LaneSide *left = candidates->tagged[tag];
    bool has_step = false;
    for (uint32_t s = left->first_step; s < left->step_end; s++)
        has_step |= candidates->rules->steps.at[s].row == side->row;
    return has_step && left->is_unrivalled;
}

Label ruled_candidates_board(RuledCandidates *candidates, const LaneSide *side, uint32_t lane, Label street,
                             Label to_beat)
{
    const Rules *rules = &candidates->rules->timetable->rules;
    SideId first = candidates->tagged[street & candidates->rules->scale->witness]->side;
    if (rules_find(rules, first, side->side) == ORDINARY_CHANGE)
        return MIN(street, to_beat);
    const Label *walks = walks_to(candidates, side->stop);
    const RuledCandidate *candidate = candidates->of_lane[lane].at, *end = candidate + candidates->of_lane[lane].count;
    for (; candidate < end; candidate++) {
        Label label = candidate->label + walks[candidate->place];
        if (label < to_beat && candidate->side != first &&
            rules_find(rules, candidate->side, side->side) == ORDINARY_CHANGE)
            to_beat = label;
    }
    return to_beat;
}
