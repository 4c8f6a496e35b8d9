#include "street/streets.h"

#include "street/profile.h"

const Schema streets_schema =
    SCHEMA(NESTED_FIELD(Streets, graph, graph_schema), VALUE_FIELD(Streets, approach_metres_per_hour),
           ARRAY_FIELD(Streets, edge_shapes), ARRAY_FIELD(Streets, polylines), ARRAY_FIELD(Streets, streets),
           ARRAY_FIELD(Streets, bends), ARRAY_FIELD(Streets, pieces), NESTED_FIELD(Streets, tree, box_tree_schema));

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
    if (street->to == NO_ID ? street->is_one_way : street->to >= vertex_count)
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

bool streets_check(const Streets *streets, Error *error)
{
    if (!graph_check(&streets->graph, error))
        return false;
    bool valid = streets->approach_metres_per_hour >= MIN_METRES_PER_HOUR && edge_shapes_are_valid(streets) &&
                 box_tree_is_valid(&streets->tree) && streets->tree.leaf_count == streets->pieces.count;
    for (size_t bend = 0; valid && bend < streets->bends.count; bend++)
        valid = bend_is_valid(&streets->bends.at[bend]);
    for (StreetId street = 0; valid && street < streets->streets.count; street++)
        valid = street_is_valid(streets, street);
    for (size_t piece = 0; valid && piece < streets->pieces.count; piece++)
        valid = piece_is_valid(streets, streets->pieces.at[piece]);
    return valid || FAIL(error, ULTRA_CORRUPT, "the street geometry is inconsistent");
}
