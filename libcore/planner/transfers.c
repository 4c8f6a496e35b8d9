#include "planner/transfers.h"

#include <string.h>

void transfers_init(Transfers *transfers)
{
    *transfers = (Transfers){.finder = path_finder_new()};
}

void transfers_fini(Transfers *transfers)
{
    path_finder_free(transfers->finder);
    ARRAY_FREE(transfers->points);
    ARRAY_FREE(transfers->known);
}

void transfers_begin(Transfers *transfers, TransferScope scope)
{
    transfers->scope = scope;
    transfers->known.count = 0;
}

Seconds transfers_direct_seconds(const Transfers *transfers)
{
    const TransferScope *scope = &transfers->scope;
    if (!scope->origin->is_snapped || !scope->destination->is_snapped)
        return NEVER;
    return snap_direct(scope->streets, &scope->origin->snap, &scope->destination->snap, NULL).seconds;
}

static void flush_points(Transfers *transfers, Polyline *line)
{
    polyline_add_all(line, transfers->points.at, transfers->points.count);
    transfers->points.count = 0;
}

static double draw_direct(Transfers *transfers, Polyline *line)
{
    const TransferScope *scope = &transfers->scope;
    Span span = snap_direct(scope->streets, &scope->origin->snap, &scope->destination->snap, &transfers->points);
    flush_points(transfers, line);
    return span.metres;
}

static double draw_approach(Transfers *transfers, Polyline *line, Heading heading, size_t gate)
{
    const End *end = heading == LEAVING ? transfers->scope.origin : transfers->scope.destination;
    Span span = snap_trace(transfers->scope.streets, &end->snap, end->gates.bends[gate], &transfers->points);
    if (heading == ARRIVING)
        points_reverse_from(&transfers->points, 0);
    flush_points(transfers, line);
    return span.metres;
}

/* Copies the edges' ready-made text. Most are a few bytes long, and one copy of a fixed size takes those. */
static double draw_edges(const Streets *streets, Polyline *line, const Path *path)
{
    enum { SHORT = 32 };
    const EdgeShape *shapes = streets->edge_shapes.at;
    size_t bytes = 0;
    uint64_t centimetres = 0;
    for (size_t i = 0; i < path->edge_count; i++) {
        const EdgeShape *shape = &shapes[path->edges[i]];
        __builtin_prefetch(streets->polylines.at + shape->first_byte);
        bytes += shape[1].first_byte - shape->first_byte;
        centimetres += shape->centimetres;
    }
    PolylineText *text = line->text;
    ARRAY_RESERVE(*text, text->count + bytes + SHORT);
    char *out = text->at + text->count;
    for (size_t i = 0; bytes > 0 && i < path->edge_count; i++) {
        const EdgeShape *shape = &shapes[path->edges[i]];
        size_t first = shape->first_byte, length = shape[1].first_byte - first;
        if (length <= SHORT && first + SHORT <= streets->polylines.count)
            memcpy(out, streets->polylines.at + first, SHORT);
        else
            memcpy(out, streets->polylines.at + first, length);
        out += length;
    }
    text->count += bytes;
    return (double)centimetres / 100;
}

/* Takes the path's first and last vertex. */
static double draw_path(Transfers *transfers, Polyline *line, const Path *path, TransferEnds vertices,
                        TransferEnds found)
{
    const Streets *streets = transfers->scope.streets;
    double metres = found.from == REQUEST_END ? draw_approach(transfers, line, LEAVING, path->from_anchor) : 0;
    polyline_add(line, streets->graph.points.at[vertices.from]);
    metres += draw_edges(streets, line, path);
    *line = polyline_from(line->text, streets->graph.points.at[vertices.to]);
    return metres + (found.to == REQUEST_END ? draw_approach(transfers, line, ARRIVING, path->to_anchor) : 0);
}

static bool work_out(Transfers *transfers, TransferEnds ends, Transfer *transfer)
{
    const TransferScope *scope = &transfers->scope;
    Anchor from_stop = {ends.from, 0}, to_stop = {ends.to, 0};
    Place from = ends.from == REQUEST_END ? end_place(scope->origin) : (Place){&from_stop, 1};
    Place to = ends.to == REQUEST_END ? end_place(scope->destination) : (Place){&to_stop, 1};
    Seconds direct = ends.from == REQUEST_END && ends.to == REQUEST_END ? transfers_direct_seconds(transfers) : NEVER;

    *transfer = (Transfer){.asked = ends, .found = ends, .seconds = direct, .polyline = scope->text->count};
    Polyline line = {.text = scope->text};
    Path path;
    double metres;
    if (path_find(transfers->finder, scope->walks, from, to, &path) && path.seconds < direct) {
        TransferEnds vertices = {from.anchors[path.from_anchor].vertex, to.anchors[path.to_anchor].vertex};
        transfer->found.from = scope->origin->is_snapped ? ends.from : vertices.from;
        transfer->found.to = scope->destination->is_snapped ? ends.to : vertices.to;
        transfer->seconds = path.seconds;
        metres = draw_path(transfers, &line, &path, vertices, transfer->found);
    } else if (direct != NEVER) {
        metres = draw_direct(transfers, &line);
    } else {
        return false;
    }
    polyline_end(&line, transfer->polyline);
    transfer->metres = (uint32_t)MIN(metres + 0.5, UINT32_MAX);
    return true;
}

bool transfers_find(Transfers *transfers, TransferEnds ends, Transfer *transfer)
{
    for (size_t i = 0; i < transfers->known.count; i++) {
        if (transfers->known.at[i].asked.from == ends.from && transfers->known.at[i].asked.to == ends.to) {
            *transfer = transfers->known.at[i];
            return true;
        }
    }
    if (!work_out(transfers, ends, transfer))
        return false;
    ARRAY_PUSH(transfers->known, *transfer);
    return true;
}
