/* The steps of a batch that rules add or replace, for batch_kernel.c. lane_rules.h has the picture. */
#pragma once

#include "shortcuts/batch_lanes.h"

/* The least tag from one on for the candidates at a row. Those whom a rule may hold back get even tags, and the others
 * odd ones while there are any, so that most labels need no closer look. */
LANES_INLINE Label fitting_tag(const LaneSearch *search, RowId row, Label tag)
{
    if (lane_side_at_row(&search->network->rules, row)->delay > 0)
        return tag + (tag & 1);
    return (tag | 1) < search->network->scale.witness ? tag | 1 : tag;
}

/* Notes the candidates at a row, which have just been given a tag. */
static void note_candidates(const Batch *batch, RowId row, Label tag, Lanes labels, uint32_t lanes)
{
    RuledCandidates *ruled = &batch->search->ruled;
    const LaneSide *side = lane_side_at_row(ruled->rules, row);
    Row own;
    lanes_store(&own, labels);
    lanes_store(ruled->free_from + tag, lanes_min(lanes_add(labels, lanes_splat(side->delay)), lanes_splat(NO_LABEL)));
    ruled->tagged[tag] = side;
    if (side->is_wide)
        ARRAY_PUSH(ruled->wide_tags, (uint32_t)tag);
    uint32_t place = ruled->place_of.at[side->stop] - 1;
    while (lanes != 0) {
        uint32_t lane = next_lane(&lanes);
        ARRAY_PUSH(ruled->of_lane[lane], (RuledCandidate){own.lane[lane], side->side, place});
    }
}

/* Labels of the first layer, made as late as it takes for no rule to hold them back. */
LANES_INLINE Lanes once_free(const Batch *batch, Lanes labels)
{
    Mask even = lanes_equal(lanes_and(labels, lanes_splat(1)), lanes_splat(0));
    if (!mask_any(even))
        return labels;
    const Row *by_tag = batch->search->ruled.free_from;
    Lanes tags = lanes_select(even, lanes_and(labels, batch->witness), lanes_splat(0));
    Label highest = lanes_most(tags);
    Lanes free_from = mask_any(mask_and(even, lanes_less(tags, lanes_splat(highest))))
                          ? lanes_gather(by_tag, lanes_add(lanes_shift_left(tags, LANE_BITS), lanes_iota()))
                          : lanes_load(by_tag + highest);
    return lanes_select(mask_and(even, lanes_less(labels, free_from)), free_from, labels);
}

LANES_INLINE void take_rule_steps(const Batch *batch, Lanes labels, const RuleStep *steps, size_t count)
{
    LaneSearch *search = batch->search;
    Mask is_there = lanes_less(labels, lanes_splat(NO_LABEL));
    for (const RuleStep *step = steps; step < steps + count; step++) {
        selection_add(&search->extent->selection, search->network->sweep.row_of.at[step->stop]);
        Lanes old = lanes_load(search->stepped + step->row);
        lanes_store(search->stepped + step->row,
                    lanes_select(is_there, lanes_min(old, lanes_add(labels, lanes_splat(step->cost))), old));
    }
}

/* From the sides where first trips end, into the streets and along the rules. */
static void leave_first_trips(const Batch *batch)
{
    LaneSearch *search = batch->search;
    const LaneRules *rules = &search->network->rules;
    Row *rows = search->first;
    for (size_t i = 0; i < search->extent->ruled_exits.count; i++) {
        const LaneSide *side = &rules->alighting.sides.at[search->extent->ruled_exits.at[i]];
        Lanes labels = lanes_load(rows + side->row);
        Lanes entering =
            lanes_select(is_candidate(labels, batch->witness), labels, lanes_add(labels, lanes_splat(side->price)));
        lanes_store(rows + side->street, lanes_min(lanes_load(rows + side->street), entering));
        if (side->first_step < side->step_end && mask_any(lanes_less(labels, lanes_splat(NO_LABEL))))
            take_rule_steps(batch, labels, rules->steps.at + side->first_step, side->step_end - side->first_step);
    }
    for (size_t i = 0; i < search->ruled.wide_tags.count; i++) {
        const LaneSide *side = search->ruled.tagged[search->ruled.wide_tags.at[i]];
        size_t count;
        const RuleStep *steps = ruled_candidates_steps(&search->ruled, side, &count);
        take_rule_steps(batch, lanes_load(rows + side->row), steps, count);
    }
}

/* The better of what the streets bring to a side and what it has, where a rule may hold candidates back. */
LANES_INLINE Lanes board_with_care(const Batch *batch, const LaneSide *side, Lanes streets, Lanes free_streets,
                                   Lanes known)
{
    LaneSearch *search = batch->search;
    Lanes labels = lanes_min(streets, known), tags = lanes_and(streets, batch->witness);
    Mask held_back = lanes_less(streets, lanes_min(known, free_streets));
    uint32_t lanes = mask_bits(held_back);
    for (uint32_t left = lanes; left != 0;) { /* as a rule they all have the same tag */
        Label tag = search->first[side->street].lane[__builtin_ctz(left)] & search->network->scale.witness;
        Mask alike = mask_and(held_back, lanes_equal(tags, lanes_splat(tag)));
        left &= ~mask_bits(alike);
        if (ruled_candidates_have_stepped(&search->ruled, side, tag)) {
            labels = lanes_select(mask_and(alike, batch->on_one_trip), known, labels);
            lanes &= ~mask_bits(mask_and(alike, batch->on_one_trip));
        }
    }
    if (lanes == 0)
        return labels;
    Row result;
    lanes_store(&result, labels);
    while (lanes != 0) {
        uint32_t lane = next_lane(&lanes);
        result.lane[lane] = ruled_candidates_board(&search->ruled, side, lane, search->first[side->street].lane[lane],
                                                   search->stepped[side->row].lane[lane]);
    }
    return lanes_load(&result);
}

/* From a stop's streets, which are final, to its sides. An alighting side gets a limit: from when on a second trip is
 * no better than fewer trips, whatever change may come before or after. */
LANES_INLINE void settle_stop(const Batch *batch, const RuledStop *stop, Lanes round_a_rule)
{
    LaneSearch *search = batch->search;
    const LaneRules *rules = &search->network->rules;
    Row *rows = search->first;
    Lanes none = lanes_splat(NO_LABEL), streets = lanes_load(rows + stop->street),
          free_streets = once_free(batch, streets);
    Lanes on_foot = lanes_min(arrivals_on_foot(batch, stop->street), none);
    if (stop->plain_exit)
        lanes_store(search->limits + stop->street, lanes_min(free_streets, lanes_max(on_foot, round_a_rule)));
    for (uint32_t i = stop->first_alighting; i < stop->alighting_end; i++) {
        const LaneSide *side = &rules->alighting.sides.at[i];
        Lanes slack = lanes_splat(side->slack);
        Lanes limit = lanes_min(lanes_add(free_streets, slack), lanes_max(lanes_add(on_foot, slack), round_a_rule));
        lanes_store(search->limits + side->row, lanes_min(limit, lanes_load(rows + side->row)));
    }
    for (uint32_t i = stop->first_boarding; i < stop->boarding_end; i++) {
        const LaneSide *side = &rules->boarding.sides.at[i];
        Lanes labels = board_with_care(batch, side, streets, side->delay > 0 ? free_streets : streets,
                                       lanes_load(search->stepped + side->row));
        lanes_store(search->stepped + side->row, none);
        put_boarding_labels(
            batch, side->row,
            or_on_foot(batch, labels, lanes_max(on_foot, lanes_add(batch->starts, lanes_splat(side->delay)))));
    }
    if (stop->plain_row != EMPTY_ROW)
        put_boarding_labels(batch, stop->plain_row, or_on_foot(batch, streets, on_foot));
}
