/* The candidates of a batch one by one, for where a rule keeps the lanes from telling which is first.
 *
 * A sweep carries only the earliest label to each stop. If that is a candidate that may not board there yet, the next
 * best is unknown, and is looked for here. One thread's; it keeps what it works out until the next cluster. */
#pragma once

#include "shortcuts/lane_rules.h"

typedef struct {
    Label label;
    SideId side;
    uint32_t place; /* its stop, among the cluster's downstream ones */
} RuledCandidate;

typedef struct {
    uint32_t begin, end; /* `end` is 0 until they are listed */
} StepRange;

typedef struct {
    const LaneRules *rules;

    /* The cluster. */
    Indexes exits;       /* per place: the node where walks from it start */
    Buckets from_places; /* empty until it is needed */
    Indexes place_of;    /* per stop: 1 + its place, or 0 */
    Indexes walks_to;    /* per stop: 1 + where in `walks` those from each place to it begin, or 0 */
    ARRAY(Label) walks;
    ARRAY(StepRange) wide; /* per alighting side of the lanes: its place in `steps`, counted from 1 */
    RuleSteps steps;

    /* The batch. */
    ARRAY(RuledCandidate) of_lane[LANES];
    const LaneSide **tagged; /* per tag */
    Row *free_from;          /* per tag: from when on no rule holds its riders back */
    Indexes wide_tags;       /* those of wide sides */

    Climb climb;
    ARRAY(Seconds) bucket;
} RuledCandidates;

void ruled_candidates_init(RuledCandidates *candidates, const LaneRules *rules, size_t most_tags);
void ruled_candidates_fini(RuledCandidates *candidates);

/* Each pair ends with a row where candidates may alight. */
void ruled_candidates_begin_cluster(RuledCandidates *candidates, const IdPairs *downstream);
void ruled_candidates_begin_pass(RuledCandidates *candidates);

/* The steps of a wide side. They last until the next call. */
const RuleStep *ruled_candidates_steps(RuledCandidates *candidates, const LaneSide *side, size_t *count);

/* Whether a rule's step has brought the candidates with a tag to a side, and no other on their trip can do better. */
bool ruled_candidates_have_stepped(const RuledCandidates *candidates, const LaneSide *side, Label tag);

/* Takes the label that the streets bring to a side in one lane, a candidate's that a rule may hold back. Returns the
 * first that can board there by an ordinary change, or `to_beat` if that is less. */
Label ruled_candidates_board(RuledCandidates *candidates, const LaneSide *side, uint32_t lane, Label street,
                             Label to_beat);
