#include "analysis/areas.h"

#include "analysis/contour.h"
#include "base/scratch.h"

enum { POLE = 90 * UNITS_PER_DEGREE, HALF_TURN = 180 * UNITS_PER_DEGREE, HEMISPHERES = 2 };

/* A grid on the map, in the units of a Point. Its border lies one step outside the box. */
typedef struct {
    Box box;
    double lat_step, lon_step;
    Grid grid;
} Sheet;

/* There are two where the areas lie on both sides of the 180th meridian, since no polygon may cross it. */
typedef struct {
    Sheet at[HEMISPHERES];
    size_t count;
    double grid_metres;
} Sheets;

static const Box EMPTY_BOX = {{POLE, HALF_TURN}, {-POLE, -HALF_TURN}};

static Seconds seconds_at_point(const TimeField *field, Point point, double off_street)
{
    Snap snap;
    if (!snap_within(field->streets, point, off_street, &snap))
        return NEVER;
    Seconds best = NEVER;
    if (field->centre->is_snapped)
        best = direct_seconds(field->streets, &field->centre->snap, field->heading, &snap);
    Gates gates = snap_gates(field->streets, &snap, field->heading == LEAVING ? ARRIVING : LEAVING);
    for (size_t i = 0; i < gates.count; i++)
        best = MIN(best, field_seconds(field, gates.anchors[i].vertex) + gates.anchors[i].seconds);
    return best;
}

static void include(Box *hemispheres, Point point)
{
    hemispheres[point.lon >= 0] = box_union(hemispheres[point.lon >= 0], box_of(point));
}

/* Around every street that can be entered in time. */
static void find_boxes(const TimeField *field, Seconds longest, Box *hemispheres)
{
    const Streets *streets = field->streets;
    g_autofree bool *is_entered = SCRATCH_NEW(bool, streets->streets.count);
    if (field->centre->is_snapped) {
        include(hemispheres, field->centre->snap.position);
        is_entered[snap_main_street(streets, &field->centre->snap)] = true;
    }
    for (StreetId id = 0; id < streets->streets.count; id++) {
        const Street *street = &streets->streets.at[id];
        WayOut ends = {id, street->from, street->to};
        if (field->heading == ARRIVING)
            ends = streets_way_out(streets, id);
        is_entered[id] = is_entered[id] || (street->parent != NO_ID && is_entered[street->parent]) ||
                         MIN(field_seconds(field, ends.from), field_seconds(field, ends.to)) <= longest;
        for (BendId bend = street->first_bend; is_entered[id] && bend <= street->last_bend; bend++)
            include(hemispheres, streets->bends.at[bend].point);
    }
}

static double off_street_metres(double grid_metres)
{
    return CLAMP(grid_metres, OFF_STREET_METRES, MAX_SNAP_METRES);
}

/* The steps divide the box evenly, so that one that ends at the 180th meridian has points on it. */
static Sheet sheet_around(Box streets, double grid_metres)
{
    Point middle = {streets.low.lat / 2 + streets.high.lat / 2, 0};
    double lon_metres = MAX(plane_at(middle).metres_per_lon_unit, METRES_PER_UNIT / 100);
    double margin = off_street_metres(grid_metres);
    Box box = {{(int32_t)MAX(streets.low.lat - margin / METRES_PER_UNIT, -POLE),
                (int32_t)MAX(streets.low.lon - margin / lon_metres, -HALF_TURN)},
               {(int32_t)MIN(streets.high.lat + margin / METRES_PER_UNIT, POLE),
                (int32_t)MIN(streets.high.lon + margin / lon_metres, HALF_TURN)}};
    double height = (double)box.high.lat - box.low.lat, width = (double)box.high.lon - box.low.lon;
    double rows = ceil(height * METRES_PER_UNIT / grid_metres), columns = ceil(width * lon_metres / grid_metres);
    return (Sheet){box, height / rows, width / columns, {(size_t)columns + 3, (size_t)rows + 3, NULL}};
}

static Sheets lay_out(const TimeField *field, const AreaPlan *plan)
{
    Box boxes[HEMISPHERES] = {EMPTY_BOX, EMPTY_BOX};
    find_boxes(field, area_plan_longest(plan), boxes);
    Box both = box_union(boxes[0], boxes[1]);
    if ((int64_t)both.high.lon - both.low.lon < HALF_TURN || (int64_t)boxes[1].low.lon - boxes[0].high.lon < POLE) {
        boxes[0] = both;
        boxes[1] = EMPTY_BOX;
    }
    for (Sheets sheets = {.grid_metres = plan->grid_metres};; sheets.grid_metres = ceil(sheets.grid_metres * 1.05)) {
        size_t points = sheets.count = 0;
        for (size_t i = 0; i < HEMISPHERES; i++)
            if (boxes[i].low.lat <= boxes[i].high.lat) {
                Sheet sheet = sheets.at[sheets.count++] = sheet_around(boxes[i], sheets.grid_metres);
                points += sheet.grid.columns * sheet.grid.rows;
            }
        if (points <= MOST_GRID_POINTS)
            return sheets;
    }
}

static Point point_at(const Sheet *sheet, Corner corner)
{
    Box box = sheet->box;
    double lat = box.low.lat + (corner.y - 1) * sheet->lat_step, lon = box.low.lon + (corner.x - 1) * sheet->lon_step;
    return (Point){(int32_t)lround(CLAMP(lat, -POLE, POLE)), (int32_t)lround(CLAMP(lon, -HALF_TURN, HALF_TURN))};
}

static void sample(Sheet *sheet, const TimeField *field, double off_street)
{
    Grid *grid = &sheet->grid;
    grid->values = g_new(Seconds, grid->columns * grid->rows);
    for (size_t row = 0; row < grid->rows; row++)
        for (size_t column = 0; column < grid->columns; column++) {
            bool is_border = row == 0 || column == 0 || row == grid->rows - 1 || column == grid->columns - 1;
            Point point = point_at(sheet, (Corner){(double)column, (double)row});
            grid->values[row * grid->columns + column] = is_border ? NEVER : seconds_at_point(field, point, off_street);
        }
}

/* Opens a list, after a comma unless it is the first item of its own. */
static void open_list(GString *json)
{
    g_string_append(json, json->str[json->len - 1] == '[' ? "[" : ",[");
}

static void write_ring(GString *json, const Sheet *sheet, const Corner *corners, size_t count)
{
    open_list(json);
    for (size_t i = 0; i <= count; i++) {
        UltraPosition position = position_of_point(point_at(sheet, corners[i < count ? i : 0]));
        char lon[G_ASCII_DTOSTR_BUF_SIZE], lat[G_ASCII_DTOSTR_BUF_SIZE];
        open_list(json);
        g_string_append_printf(json, "%s,%s]", g_ascii_formatd(lon, sizeof lon, "%.6f", position.lon),
                               g_ascii_formatd(lat, sizeof lat, "%.6f", position.lat));
    }
    g_string_append_c(json, ']');
}

static void write_polygons(GString *json, const Sheet *sheet, Seconds cutoff)
{
    Contour contour = contour_trace(&sheet->grid, cutoff);
    const Ring *rings = contour.rings.at;
    for (size_t i = 0; i < contour.rings.count; i++) {
        if (i == 0 || rings[i].polygon != rings[i - 1].polygon)
            open_list(json);
        write_ring(json, sheet, contour.corners.at + rings[i].first_corner, rings[i].corner_count);
        if (i + 1 == contour.rings.count || rings[i].polygon != rings[i + 1].polygon)
            g_string_append_c(json, ']');
    }
    contour_fini(&contour);
}

char *areas_geojson(const TimeField *field, const AreaPlan *plan)
{
    Sheets sheets = lay_out(field, plan);
    for (size_t i = 0; i < sheets.count; i++)
        sample(&sheets.at[i], field, off_street_metres(sheets.grid_metres));
    GString *json = g_string_new("{\"type\":\"FeatureCollection\",\"features\":[");
    for (size_t c = 0; c < plan->cutoff_count; c++) {
        g_string_append_printf(json,
                               "%s{\"type\":\"Feature\",\"properties\":{\"seconds\":%u,\"grid_metres\":%.0f},"
                               "\"geometry\":{\"type\":\"MultiPolygon\",\"coordinates\":[",
                               c ? "," : "", plan->cutoffs[c], sheets.grid_metres);
        for (size_t i = 0; i < sheets.count; i++)
            write_polygons(json, &sheets.at[i], (Seconds)plan->cutoffs[c]);
        g_string_append(json, "]}}");
    }
    for (size_t i = 0; i < sheets.count; i++)
        g_free(sheets.at[i].grid.values);
    return g_string_free(g_string_append(json, "]}"), FALSE);
}
