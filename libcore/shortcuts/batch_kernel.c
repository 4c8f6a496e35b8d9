/* Sixteen runs of the shortcut search at once.
 *
 * A candidate rides two trips, from the run's source at the run's time, and walks only between them. Its change is a
 * shortcut unless a witness is better: any other journey with two trips at most. Ties must fall the same way in every
 * run, or in the candidate's favour:
 *
 *   fewer trips, same time                fewer trips
 *   two routes reach a stop together      the lower route, among those that can carry a candidate
 *   within a route                        the earliest trip, boarded at the earliest position
 *   staying seated, and boarding          staying seated, from the lowest route
 *   walks from a candidate and a witness  the candidate
 *   walks from two candidates             the one from the lower row, which has the lower tag
 *
 * Only the districts that hold a candidate, or a witness that is earlier than the last candidate, are searched. */
#include "shortcuts/rules_lanes.h"
#include "shortcuts/scans_lanes.h"

/* The labels that a step of the search cares about: earlier than a time, and with less than a tag. */
typedef struct {
    Lanes before, tags_below, witness;
} Interest;

LANES_INLINE bool is_of_interest(const Interest *interest, Lanes labels)
{
    return mask_any(mask_and(lanes_less(labels, interest->before),
                             lanes_less(lanes_and(labels, interest->witness), interest->tags_below)));
}

static bool district_is_of_interest(const Layer *layer, const Sweep *sweep, PartId district, const Interest *interest)
{
    for (uint32_t s = sweep->first_stop.at[district]; s < sweep->first_stop.at[district + 1]; s++)
        if (is_of_interest(interest, lanes_load(layer->rows + sweep->stop_rows.at[s])))
            return true;
    return false;
}

/* For the first layer of a timetable with rules, where riders board at sides. */
static bool sides_are_of_interest(const LaneSearch *search, PartId district, const Interest *interest)
{
    const LaneSides *boarding = &search->network->rules.boarding;
    for (uint32_t s = boarding->first.at[district]; s < boarding->first.at[district + 1]; s++)
        if (is_of_interest(interest, lanes_load(search->first.rows + boarding->sides.at[s].row)))
            return true;
    return false;
}

static void touch_route(const LaneNetwork *network, Layer *layer, RouteId route, uint8_t flags)
{
    const Lists *districts = &network->districts_of_route;
    for (uint32_t i = districts->first.at[route]; i < districts->first.at[route + 1]; i++)
        if ((layer->flags[districts->items.at[i]] & flags) != flags)
            layer_touch(layer, &network->sweep, districts->items.at[i], flags);
}

static void ride_first_trips(const Batch *batch)
{
    LaneSearch *search = batch->search;
    layer_reset(&search->first, &search->network->sweep);
    for (size_t s = 0; search->seated && s < search->stretches.count; s++)
        if (search->stretches.at[s].last_start >= batch->first_start &&
            has_branches(&search->network->onward, search->stretches.at[s].route))
            board_stretch(batch, &search->stretches.at[s]);
    for (size_t s = 0; s < search->stretches.count; s++) {
        const Stretch *stretch = &search->stretches.at[s];
        if (stretch->last_start < batch->first_start && !search->has_seated[stretch->route])
            continue;
        touch_route(search->network, &search->first, stretch->route, CLEARED | RIDDEN_TO);
        if (stretch->has_source || search->has_seated[stretch->route])
            scan_stretch(batch, stretch, true);
        else
            scan_stretch(batch, stretch, false);
    }
}

/* Gives a tag to the candidates at each downstream stop from `begin` on, until the tags run out. All others become
 * witnesses for this pass. Returns where the next pass must begin. */
static size_t hand_out_tags(const Batch *batch, size_t begin)
{
    LaneSearch *search = batch->search;
    size_t end = search->downstream.count;
    bool has_rules = search->network->has_rules;
    Label tag = 0;
    ruled_candidates_begin_pass(&search->ruled);
    for (size_t d = 0; d < search->downstream.count; d++) {
        RowId row = search->downstream.at[d];
        if (has_rules && holds_leftovers(search, row))
            continue;
        Lanes labels = lanes_load(search->first.rows + row), witnesses = lanes_or(labels, batch->witness);
        Mask candidates = lanes_less(labels, witnesses);
        if (!has_rules) /* with them, one who walks there may be worse off at the next boarding */
            candidates = mask_and(candidates, lanes_less(witnesses, arrivals_on_foot(batch, row)));
        if (d >= begin && mask_any(candidates)) {
            tag = has_rules ? fitting_tag(search, row, tag) : tag;
            if (tag < search->network->scale.witness) {
                witnesses = lanes_select(candidates, lanes_or(labels, lanes_splat(tag)), witnesses);
                if (has_rules)
                    note_candidates(batch, row, tag, witnesses, mask_bits(candidates));
                search->tagged_events[tag++] = search->events[row];
            } else {
                end = MIN(end, d);
            }
        }
        lanes_store(search->first.rows + row, witnesses);
    }
    return end;
}

/* Makes the labels with at most one trip final in a part. */
static void settle(const Batch *batch, PartId part)
{
    Layer *first = &batch->search->first;
    const Sweep *sweep = &batch->search->network->sweep;
    if (first->flags[part] & SWEPT_DOWN)
        return;
    sweep_down_to(first, sweep, part, 0);
    if (batch->search->network->has_rules) {
        settle_sides(batch, part);
        return;
    }
    for (uint32_t s = sweep->first_stop.at[part]; s < sweep->first_stop.at[part + 1]; s++) {
        RowId row = sweep->stop_rows.at[s];
        lanes_store(first->rows + row, or_on_foot(batch, lanes_load(first->rows + row), arrivals_on_foot(batch, row)));
    }
}

/* Follows the labels of interest down from a part whose parent is settled. */
static void settle_through_gates(const Batch *batch, PartId part, const Interest *interest)
{
    const Layer *first = &batch->search->first;
    const Sweep *sweep = &batch->search->network->sweep;
    bool is_reached = first->flags[part] & SWEPT_DOWN;
    for (uint32_t g = sweep->first_gate.at[part]; !is_reached && g < sweep->first_gate.at[part + 1]; g++)
        is_reached = is_of_interest(interest, lanes_add(lanes_load(first->rows + sweep->gates.at[g].row),
                                                        lanes_splat(sweep->gates.at[g].cost)));
    if (!is_reached)
        return;
    settle(batch, part);
    if (part < sweep->first_district) {
        settle_through_gates(batch, 2 * part, interest);
        settle_through_gates(batch, 2 * part + 1, interest);
    }
}

LANES_INLINE void list_route(LaneSearch *search, RouteId route)
{
    search->routes_to_scan[search->route_count] = route;
    search->route_count += !search->is_listed[route];
    search->is_listed[route] = true;
}

/* Walks from the first trips as far as labels of interest get, and appends the routes that pass there. */
static void walk_and_collect_routes(const Batch *batch, const Interest *interest)
{
    LaneSearch *search = batch->search;
    const Sweep *sweep = &search->network->sweep;
    bool has_rules = search->network->has_rules;
    for (PartId district = sweep->first_district; district < sweep_part_count(sweep); district++)
        if (search->first.flags[district] == (CLEARED | RIDDEN_TO) &&
            (district_is_of_interest(&search->first, sweep, district, interest) ||
             (has_rules && sides_are_of_interest(search, district, interest))))
            settle(batch, district);
    settle_through_gates(batch, ROOT, interest);
    for (PartId district = sweep->first_district; district < sweep_part_count(sweep); district++) {
        if (!(search->first.flags[district] & SWEPT_DOWN) ||
            !(has_rules ? sides_are_of_interest(search, district, interest)
                        : district_is_of_interest(&search->first, sweep, district, interest)))
            continue;
        FOR_EACH_IN_LIST (route, &search->network->routes_of_district, district)
            list_route(search, route);
    }
}

/* The lowest listed route from one on, or NO_ID. */
LANES_INLINE RouteId next_listed(const LaneSearch *search, RouteId route)
{
    const bool *listed = memchr(search->is_listed + route, true, search->network->timetable->routes.count - route);
    return listed ? (RouteId)(listed - search->is_listed) : NO_ID;
}

static void settle_route(const Batch *batch, RouteId route)
{
    FOR_EACH_IN_LIST (district, &batch->search->network->districts_of_route, route)
        settle(batch, district);
}

/* Finds who stays seated past the end of a listed route, and lists the routes that they go on to. */
static void seat_second_riders(const Batch *batch)
{
    LaneSearch *search = batch->search;
    for (RouteId route = next_listed(search, 0); route != NO_ID; route = next_listed(search, route + 1))
        if (has_branches(&search->network->onward, route)) {
            settle_route(batch, route);
            board_route(batch, route);
        }
    for (RouteId route = 0; route < search->network->timetable->routes.count; route++)
        if (search->has_seated[route])
            list_route(search, route);
}

static void ride_with_candidates(const Batch *batch)
{
    LaneSearch *search = batch->search;
    const LaneNetwork *network = search->network;
    Label end = witness_at(&network->scale, network->scale.origin + network->scale.span);
    walk_and_collect_routes(batch, &(Interest){lanes_splat(end), batch->witness, batch->witness});
    if (search->seated)
        seat_second_riders(batch);
    for (RouteId route = next_listed(search, 0); route != NO_ID; route = next_listed(search, route + 1)) {
        settle_route(batch, route);
        if (!search->has_seated[route] && !can_gain(batch, route))
            continue;
        touch_route(network, &search->second, route, CLEARED);
        if (search->has_seated[route])
            scan_route(batch, route, WITH_SEATED);
        else
            scan_route(batch, route, WITH_CANDIDATES);
    }
}

/* Keeps a stop if a candidate there is within `ease` of its limit. Returns the latest such labels so far. */
LANES_INLINE Lanes contest(const Batch *batch, ContestedStop stop, Label ease, size_t *count, Lanes latest)
{
    LaneSearch *search = batch->search;
    Lanes labels = lanes_load(search->second.rows + stop.row);
    Lanes times = lanes_sub(lanes_or(labels, batch->witness), lanes_splat(ease));
    Mask candidates =
        mask_and(is_candidate(labels, batch->witness), lanes_less(times, lanes_load(search->limits + stop.row)));
    stop.lanes = mask_bits(candidates);
    search->contested[*count] = stop;
    lanes_store(search->contested_labels + *count, labels);
    *count += stop.lanes != 0;
    return lanes_select(mask_and(candidates, lanes_less(latest, labels)), labels, latest);
}

/* Lists the stops where a candidate beats every journey with fewer trips, and returns each lane's latest such label. */
static Lanes list_contested_stops(const Batch *batch)
{
    LaneSearch *search = batch->search;
    const Sweep *sweep = &search->network->sweep;
    const LaneSides *sides = &search->network->rules.alighting;
    Lanes latest = lanes_splat(0);
    size_t count = 0;
    for (PartId district = sweep->first_district; district < sweep_part_count(sweep); district++) {
        if (!search->second.flags[district])
            continue;
        if (search->network->has_rules)
            for (const LaneSide *side = sides->sides.at + sides->first.at[district],
                                *end = sides->sides.at + sides->first.at[district + 1];
                 side < end; side++)
                latest = contest(batch, (ContestedStop){side->row, side->street, district, side->slack, 0}, 0, &count,
                                 latest);
        else
            for (uint32_t s = sweep->first_stop.at[district]; s < sweep->first_stop.at[district + 1]; s++) {
                RowId row = sweep->stop_rows.at[s];
                Label margin = search->network->margins.at[s];
                latest = contest(batch, (ContestedStop){row, row, district, margin, 0}, margin, &count, latest);
            }
    }
    search->contested_count = count;
    return latest;
}

static void ride_with_witnesses(const Batch *batch, const Interest *interest)
{
    LaneSearch *search = batch->search;
    size_t scanned = search->route_count;
    walk_and_collect_routes(batch, interest);
    for (size_t r = scanned; r < search->route_count; r++) {
        touch_route(search->network, &search->first, search->routes_to_scan[r], CLEARED);
        touch_route(search->network, &search->second, search->routes_to_scan[r], CLEARED);
        scan_route(batch, search->routes_to_scan[r], ONLY_WITNESSES);
    }
}

LANES_INLINE void report(LaneSearch *search, Shortcut shortcut)
{
    Shortcut *recent = &search->recent[(shortcut.alight * 31 + shortcut.board) * 0x9e3779b1U >> (32 - RECENT_BITS)];
    if (recent->alight != shortcut.alight || recent->board != shortcut.board) {
        *recent = shortcut;
        ARRAY_PUSH(search->found, shortcut);
    }
}

/* The last walk turns every label that it lowers into a witness. The candidates that remain give shortcuts. */
static void walk_and_report(const Batch *batch, const Interest *interest)
{
    LaneSearch *search = batch->search;
    const Sweep *sweep = &search->network->sweep;
    Label witness = search->network->scale.witness;
    if (search->network->has_rules)
        leave_second_trips(batch);
    for (PartId district = sweep->first_district; district < sweep_part_count(sweep); district++)
        if (search->second.flags[district] && district_is_of_interest(&search->second, sweep, district, interest))
            layer_touch(&search->second, sweep, district, RIDDEN_TO);
    sweep_up(&search->second, sweep, ROOT, witness);
    for (size_t c = 0; c < search->contested_count; c++) {
        ContestedStop stop = search->contested[c];
        if (!(search->second.flags[stop.district] & SWEPT_DOWN))
            sweep_down_to(&search->second, sweep, stop.district, witness);
        const Row *labels = &search->contested_labels[c];
        Mask unbeaten = lanes_at_most(lanes_sub(lanes_load(labels), lanes_splat(stop.margin)),
                                      lanes_load(search->second.rows + stop.street));
        if (stop.row != stop.street)
            unbeaten =
                mask_and(unbeaten, lanes_at_most(lanes_load(labels), lanes_load(search->second.rows + stop.row)));
        for (uint32_t lanes = stop.lanes & mask_bits(unbeaten); lanes != 0;) {
            uint32_t lane = next_lane(&lanes);
            const Row *alighted = &search->tagged_events[labels->lane[lane] & witness];
            report(search, (Shortcut){(EventId)alighted->lane[lane], (EventId)search->events[stop.row].lane[lane]});
        }
    }
}

void KERNEL(search_batch)(LaneSearch *search, const Run *runs, size_t run_count)
{
    const Sweep *sweep = &search->network->sweep;
    Batch batch = batch_of(search, runs, run_count);
    for (size_t untagged = 0; untagged < search->downstream.count;) {
        ride_first_trips(&batch);
        untagged = hand_out_tags(&batch, untagged);
        if (search->network->has_rules)
            leave_first_trips(&batch);
        sweep_up(&search->first, sweep, ROOT, 0);
        layer_reset(&search->second, sweep);
        ride_with_candidates(&batch);
        Interest rivals = {list_contested_stops(&batch), lanes_splat(NO_LABEL), batch.witness};
        ride_with_witnesses(&batch, &rivals);
        walk_and_report(&batch, &rivals);
        while (search->route_count > 0)
            search->is_listed[search->routes_to_scan[--search->route_count]] = false;
    }
}
