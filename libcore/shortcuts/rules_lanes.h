/* The steps of a batch that rules add or replace, for batch_kernel.c. lane_rules.h has the picture. */
#pragma once

#include "shortcuts/batch_lanes.h"

/* Whether no first trip of the batch has passed the district of an alighting side's row. */
LANES_INLINE bool holds_leftovers(const LaneSearch *search, RowId row)
{
    const LaneRules *rules = &search->network->rules;
    return !search->first.flags[rules->sweep->district_of.at[lane_side_at_row(rules, row)->stop]];
}

/* Notes the candidates at a row, which have just been given the next tag. */
static void note_candidates(const Batch *batch, RowId row, Lanes labels, uint32_t lanes)
{
    RuledCandidates *ruled = &batch->search->ruled;
    const LaneSide *side = lane_side_at_row(ruled->rules, row);
    Row own;
    lanes_store(&own, labels);
    lanes_store(ruled->free_from + ruled->tag_count,
                lanes_min(lanes_add(labels, lanes_splat(side->delay)), lanes_splat(NO_LABEL)));
    ruled->tagged[ruled->tag_count++] = side;
    while (lanes != 0) {
        uint32_t lane = next_lane(&lanes);
        ARRAY_PUSH(ruled->of_lane[lane],
                   (RuledCandidate){own.lane[lane], side->side, ruled->place_of.at[side->stop] - 1});
    }
}

/* For labels of the first layer. It is 0 for witnesses. */
LANES_INLINE Lanes free_from(const Batch *batch, Lanes labels, Mask candidates)
{
    Lanes zero = lanes_splat(0), tags = lanes_select(candidates, lanes_and(labels, batch->witness), zero);
    Lanes index = lanes_add(lanes_mul(tags, lanes_splat(LANES)), lanes_iota());
    return lanes_select(candidates, lanes_gather(batch->search->ruled.free_from, index), zero);
}

LANES_INLINE void take_rule_steps(const Batch *batch, Lanes labels, const RuleStep *steps, size_t count)
{
    Layer *first = &batch->search->first;
    Mask is_there = lanes_less(labels, lanes_splat(NO_LABEL));
    for (const RuleStep *step = steps; step < steps + count; step++) {
        if (!(first->flags[step->district] & RIDDEN_TO))
            layer_touch(first, &batch->search->network->sweep, step->district, RIDDEN_TO);
        Lanes old = lanes_load(first->rows + step->row);
        lanes_store(first->rows + step->row,
                    lanes_select(is_there, lanes_min(old, lanes_add(labels, lanes_splat(step->cost))), old));
    }
}

/* From the sides where first trips end, into the streets and along the rules. */
static void leave_first_trips(const Batch *batch)
{
    LaneSearch *search = batch->search;
    const LaneRules *rules = &search->network->rules;
    Row *rows = search->first.rows;
    for (PartId district = rules->sweep->first_district; district < sweep_part_count(rules->sweep); district++) {
        if (!(search->first.flags[district] & RIDDEN_TO))
            continue;
        for (uint32_t s = rules->alighting.first.at[district]; s < rules->alighting.first.at[district + 1]; s++) {
            const LaneSide *side = &rules->alighting.sides.at[s];
            if (side->side == NO_ID)
                break;
            Lanes labels = lanes_load(rows + side->row);
            Lanes entering =
                lanes_select(is_candidate(labels, batch->witness), labels, lanes_add(labels, lanes_splat(side->price)));
            lanes_store(rows + side->street, lanes_min(lanes_load(rows + side->street), entering));
            if (side->first_step < side->step_end && mask_any(lanes_less(labels, lanes_splat(NO_LABEL))))
                take_rule_steps(batch, labels, rules->steps.at + side->first_step, side->step_end - side->first_step);
        }
    }
    for (size_t tag = 0; tag < search->ruled.tag_count; tag++) {
        const LaneSide *side = search->ruled.tagged[tag];
        size_t count = 0;
        const RuleStep *steps = side->is_wide ? ruled_candidates_steps(&search->ruled, side, &count) : NULL;
        if (count > 0)
            take_rule_steps(batch, lanes_load(rows + side->row), steps, count);
    }
}

/* The better of what the streets bring to a side and what it has, where a rule may hold candidates back. */
LANES_INLINE Lanes board_with_care(const Batch *batch, const LaneSide *side, Lanes streets, Lanes known)
{
    Lanes labels = lanes_min(streets, known);
    Mask first = mask_and(is_candidate(streets, batch->witness), lanes_less(streets, known));
    if (!mask_any(first))
        return labels;
    Row result, brought, had;
    lanes_store(&result, labels);
    lanes_store(&brought, streets);
    lanes_store(&had, known);
    for (uint32_t lanes = mask_bits(mask_and(first, lanes_less(streets, free_from(batch, streets, first))));
         lanes != 0;) {
        uint32_t lane = next_lane(&lanes);
        result.lane[lane] =
            ruled_candidates_board(&batch->search->ruled, side, lane, brought.lane[lane], had.lane[lane]);
    }
    return lanes_load(&result);
}

/* From a district's streets, which are final, to its boarding sides. */
static void settle_sides(const Batch *batch, PartId part)
{
    const LaneSides *boarding = &batch->search->network->rules.boarding;
    Row *rows = batch->search->first.rows;
    for (uint32_t s = boarding->first.at[part]; s < boarding->first.at[part + 1]; s++) {
        const LaneSide *side = &boarding->sides.at[s];
        Lanes streets = lanes_load(rows + side->street), known = lanes_load(rows + side->row);
        Lanes labels = side->delay > 0 ? board_with_care(batch, side, streets, known) : lanes_min(streets, known);
        lanes_store(rows + side->row, or_on_foot(batch, labels, side->row));
    }
}

/* The lanes whose candidate at a side beats every journey with fewer trips, whatever change may come before or after.
 */
LANES_INLINE Mask beats_fewer_trips(const Batch *batch, const LaneSide *side, Lanes labels)
{
    const LaneSearch *search = batch->search;
    Lanes times = lanes_or(labels, batch->witness), eased = lanes_sub(times, lanes_splat(side->slack));
    Mask beats = is_candidate(labels, batch->witness);
    if (side->side != NO_ID)
        beats = mask_and(beats, lanes_less(times, lanes_load(search->first.rows + side->row)));
    if (!mask_any(beats))
        return beats;
    Lanes streets = lanes_load(search->first.rows + side->street);
    Mask sooner = lanes_less(eased, streets), unsure = mask_and(beats, is_candidate(streets, batch->witness));
    if (mask_bits(unsure) & ~mask_bits(sooner))
        sooner = mask_or(sooner, lanes_less(eased, free_from(batch, streets, unsure)));
    Lanes round_a_rule =
        lanes_add(lanes_add(batch->departures, batch->reliefs), lanes_splat(search->network->rules.longest));
    return mask_and(mask_and(beats, sooner),
                    mask_or(lanes_less(eased, arrivals_on_foot(batch, side->street)), lanes_less(times, round_a_rule)));
}

/* From the sides where second trips end into the streets, all as witnesses. */
static void leave_second_trips(const Batch *batch)
{
    const LaneRules *rules = &batch->search->network->rules;
    const Layer *second = &batch->search->second;
    for (PartId district = rules->sweep->first_district; district < sweep_part_count(rules->sweep); district++)
        for (uint32_t s = rules->alighting.first.at[district];
             second->flags[district] && s < rules->alighting.first.at[district + 1]; s++) {
            const LaneSide *side = &rules->alighting.sides.at[s];
            if (side->side == NO_ID)
                break;
            Lanes entering =
                lanes_add(lanes_or(lanes_load(second->rows + side->row), batch->witness), lanes_splat(side->price));
            lanes_store(second->rows + side->street, lanes_min(lanes_load(second->rows + side->street), entering));
        }
}
