/* routes.txt: the lines. */
#include <string.h>

#include "import/gtfs/loader.h"

enum { ID, AGENCY, SHORT_NAME, LONG_NAME, TYPE, COLOR, TEXT_COLOR };
enum { COLOR_DIGITS = 6, TYPE_BUS = 3 };

typedef struct {
    Key key;
    const char *name, *long_name;
    char color[COLOR_DIGITS + 1], text_color[COLOR_DIGITS + 1];
    int32_t type;
    uint32_t agency;
} RouteRow;

typedef struct {
    Loader *loader;
    ARRAY(RouteRow) rows;
} Routes;

/* Spreadsheets take 003399 for a number and drop its zeros. */
static void read_color(const Row *row, size_t column, char color[COLOR_DIGITS + 1])
{
    const char *text = row->fields[column] + (*row->fields[column] == '#');
    size_t length = strlen(text);
    if (!length)
        return;
    if (length > COLOR_DIGITS ||
        strspn(text, length == COLOR_DIGITS ? G_CSET_DIGITS "abcdefABCDEF" : G_CSET_DIGITS) != length) {
        ROW_WARN(row, "bad_color", "%s \"%s\" is not RRGGBB", row->columns[column], row->fields[column]);
        return;
    }
    memset(color, '0', COLOR_DIGITS);
    for (size_t i = 0; i < length; i++)
        color[COLOR_DIGITS - length + i] = g_ascii_toupper(text[i]);
}

static bool read_route(void *context, const Row *row)
{
    Routes *routes = context;
    Loader *loader = routes->loader;
    RouteRow route = {.name = loader_keep(loader, row->fields[SHORT_NAME]),
                      .long_name = loader_keep(loader, row->fields[LONG_NAME]),
                      .type = TYPE_BUS,
                      .agency = ids_find(loader->agencies, row->fields[AGENCY])};
    if (!row_has_values(row, 1) || !loader_key(loader, row, ID, &route.key) ||
        !field_integer(row, TYPE, 0, INT32_MAX, &route.type))
        return false;
    if (route.agency == NO_ID) {
        if (loader->agency_zones.count > 1)
            ROW_WARN(row, "unknown_agency", "agency_id \"%s\" is not in agency.txt; the first agency is used",
                     row->fields[AGENCY]);
        route.agency = loader->first_agency;
    }
    read_color(row, COLOR, route.color);
    read_color(row, TEXT_COLOR, route.text_color);
    ARRAY_PUSH(routes->rows, route);
    return true;
}

static void add_line(Loader *loader, const RouteRow *row)
{
    Line line = {.id = loader_id(loader, row->key.id), .route_type = row->type, .agency = row->agency};
    line.name = loader_text(loader, *row->name ? row->name : row->long_name);
    line.long_name = loader_text(loader, row->long_name);
    line.color = loader_text(loader, row->color);
    line.text_color = loader_text(loader, row->text_color);
    ids_put(loader->lines, row->key.id, loader->catalog->lines.count);
    ARRAY_PUSH(loader->catalog->lines, line);
}

bool load_routes(Loader *loader)
{
    static const Table table = {"routes.txt",
                                {"route_id", "agency_id", "route_short_name", "route_long_name", "route_type",
                                 "route_color", "route_text_color"},
                                1,
                                false,
                                read_route};
    Routes routes = {.loader = loader};
    bool loaded = loader_read(loader, &table, &routes);
    LOADER_SORT(loader, table.name, routes.rows);
    for (size_t i = 0; loaded && i < routes.rows.count; i++)
        add_line(loader, &routes.rows.at[i]);
    ARRAY_FREE(routes.rows);
    return loaded;
}
