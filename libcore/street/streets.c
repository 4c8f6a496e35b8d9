#include "street/streets.h"

#include "street/profile.h"

const Schema streets_schema =
    SCHEMA(NESTED_FIELD(Streets, graph, graph_schema), VALUE_FIELD(Streets, approach_metres_per_hour),
           ARRAY_FIELD(Streets, edge_shapes), ARRAY_FIELD(Streets, polylines), ARRAY_FIELD(Streets, streets),
           ARRAY_FIELD(Streets, bends), ARRAY_FIELD(Streets, pieces), NESTED_FIELD(Streets, tree, box_tree_schema),
           OPTIONAL_ARRAY(Streets, footings), OPTIONAL_ARRAY(Streets, ways_out), OPTIONAL_ARRAY(Streets, cut_off),
           NESTED_FIELD(Streets, obstacles, obstacles_schema), OPTIONAL_FIELD(Streets, signs, signs_schema));

void streets_index(Streets *streets)
{
    ARRAY(Box) boxes = {0};
    ARRAY(Piece) pieces = {0};
    for (StreetId id = 0; id < streets->streets.count; id++) {
        const Street *street = &streets->streets.at[id];
        for (BendId first = street->first_bend; first < street->last_bend; first += SEGMENTS_PER_PIECE) {
            Box box = box_of(streets->bends.at[first].point);
            for (BendId bend = first + 1; bend <= MIN(first + SEGMENTS_PER_PIECE, street->last_bend); bend++)
                box = box_union(box, box_of(streets->bends.at[bend].point));
            ARRAY_PUSH(boxes, box);
            ARRAY_PUSH(pieces, (Piece){id, first});
        }
    }
    g_autofree uint32_t *order = box_tree_build(&streets->tree, boxes.at, boxes.count);
    ARRAY_RESIZE(streets->pieces, pieces.count);
    for (size_t leaf = 0; leaf < pieces.count; leaf++)
        streets->pieces.at[leaf] = pieces.at[order[leaf]];
    ARRAY_FREE(boxes);
    ARRAY_FREE(pieces);
}

WayOut streets_way_out(const Streets *streets, StreetId street)
{
    for (size_t low = 0, high = streets->ways_out.count; low < high;) {
        WayOut way = streets->ways_out.at[(low + high) / 2];
        if (way.street == street)
            return way;
        if (way.street < street)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    }
    return (WayOut){street, streets->streets.at[street].from, streets->streets.at[street].to};
}

double footing_surcharge(Footing footing, double metres)
{
    enum { ROAD_HALF_WIDTH = 5, STREET_BELOW_METRES = 30 };
    switch (footing) {
    case FOOTING_PRIVATE:
        return ROAD_HALF_WIDTH;
    case FOOTING_DOUBTFUL:
        return 2 * (ROAD_HALF_WIDTH + metres);
    case FOOTING_BRIDGE:
        return metres <= BRIDGE_HALF_WIDTH ? STREET_BELOW_METRES : LAST_RESORT_METRES;
    case FOOTING_HIDDEN:
        return 2 * LAST_RESORT_METRES;
    default:
        return 0;
    }
}

static bool edge_shapes_are_valid(const Streets *streets)
{
    size_t edge_count = streets->graph.edges.count;
    const EdgeShape *shapes = streets->edge_shapes.at;
    if (streets->edge_shapes.count != edge_count + 1 || shapes[edge_count].first_byte != streets->polylines.count)
        return false;
    bool valid = polyline_text_is_valid(streets->polylines.at, streets->polylines.count);
    for (size_t edge = 0; edge < edge_count; edge++)
        valid &= shapes[edge].first_byte <= shapes[edge + 1].first_byte;
    return valid;
}

/* Written so that NaN fails. */
static bool bend_is_valid(const Bend *bend)
{
    return point_is_on_earth(bend->point.lat, bend->point.lon) && bend->seconds >= 0 && bend->seconds <= MAX_SECONDS &&
           bend->metres >= 0 && bend->metres <= (float)UINT32_MAX;
}

static bool street_is_valid(const Streets *streets, StreetId id)
{
    const Street *street = &streets->streets.at[id];
    size_t vertex_count = streets->graph.points.count;
    if (street->first_bend >= street->last_bend || street->last_bend >= streets->bends.count)
        return false;
    if (street->flow > PUSHED_BACK || (street->to == NO_ID ? street->flow != TWO_WAY : street->to >= vertex_count))
        return false;
    if (street->parent == NO_ID)
        return street->from < vertex_count;
    return street->parent < id && street->joint >= streets->streets.at[street->parent].first_bend &&
           street->joint <= streets->streets.at[street->parent].last_bend;
}

static bool piece_is_valid(const Streets *streets, Piece piece)
{
    return piece.street < streets->streets.count && piece.first_bend >= streets->streets.at[piece.street].first_bend &&
           piece.first_bend < streets->streets.at[piece.street].last_bend;
}

static bool additions_are_valid(const Streets *streets)
{
    size_t vertex_count = streets->graph.points.count;
    bool valid = (!streets->footings.count || streets->footings.count == streets->bends.count) &&
                 (!streets->cut_off.count || streets->cut_off.count == streets->graph.stop_count) &&
                 obstacles_are_valid(&streets->obstacles) &&
                 signs_are_valid(&streets->signs, streets->bends.count, streets->graph.edges.count);
    for (size_t bend = 0; bend < streets->footings.count; bend++)
        valid &= streets->footings.at[bend] < FOOTING_COUNT;
    for (size_t i = 0; valid && i < streets->ways_out.count; i++) {
        WayOut way = streets->ways_out.at[i];
        valid = way.street < streets->streets.count && (i == 0 || streets->ways_out.at[i - 1].street < way.street) &&
                way.from < vertex_count && (way.to < vertex_count || way.to == NO_ID);
    }
    return valid;
}

bool streets_check(const Streets *streets, Error *error)
{
    if (!graph_check(&streets->graph, error))
        return false;
    bool valid = streets->approach_metres_per_hour >= MIN_METRES_PER_HOUR && edge_shapes_are_valid(streets) &&
                 box_tree_is_valid(&streets->tree) && streets->tree.leaf_count == streets->pieces.count &&
                 additions_are_valid(streets);
    for (size_t bend = 0; valid && bend < streets->bends.count; bend++)
        valid = bend_is_valid(&streets->bends.at[bend]);
    for (StreetId street = 0; valid && street < streets->streets.count; street++)
        valid = street_is_valid(streets, street);
    for (size_t piece = 0; valid && piece < streets->pieces.count; piece++)
        valid = piece_is_valid(streets, streets->pieces.at[piece]);
    return valid || FAIL(error, ULTRA_CORRUPT, "the street geometry is inconsistent");
}
