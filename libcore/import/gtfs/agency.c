/* agency.txt: names, and the zones that service days are in. */
#include "base/zone.h"
#include "import/gtfs/loader.h"

enum { TIMEZONE, NAME, ID };

typedef struct {
    Key key;
    const char *name, *zone;
} AgencyRow;

typedef struct {
    Loader *loader;
    ARRAY(AgencyRow) rows;
} Agencies;

static bool read_agency(void *context, const Row *row)
{
    Agencies *agencies = context;
    AgencyRow agency = {.zone = loader_keep(agencies->loader, row->fields[TIMEZONE]),
                        .name = loader_keep(agencies->loader, row->fields[NAME])};
    if (!loader_key(agencies->loader, row, ID, &agency.key))
        return false;
    ARRAY_PUSH(agencies->rows, agency);
    return true;
}

static bool add_zone(Loader *loader, const char *name)
{
    GPtrArray *zones = loader->schedule->zones;
    uint32_t index = 0;
    while (index < zones->len && !g_str_equal(g_time_zone_get_identifier(zones->pdata[index]), name))
        index++;
    if (index == zones->len) {
        GTimeZone *zone = zone_open(name, loader->error);
        if (!zone)
            return false;
        if (!zones->len)
            loader->catalog->zone = loader_text(loader, name);
        g_ptr_array_add(zones, zone);
    }
    ARRAY_PUSH(loader->agency_zones, index);
    TextId text = loader_text(loader, name);
    ARRAY_PUSH(loader->catalog->operations.agency_zones, text);
    return true;
}

static bool add_agencies(Loader *loader, Agencies *agencies)
{
    const char *file = loader_file(loader, "agency.txt");
    LOADER_SORT(loader, "agency.txt", agencies->rows);
    loader->first_agency = (uint32_t)loader->catalog->agencies.count;
    for (size_t i = 0; i < agencies->rows.count; i++) {
        const AgencyRow *row = &agencies->rows.at[i];
        if (!add_zone(loader, row->zone))
            return FAIL_IN(loader->error, "%s line %u: agency_timezone", file, row->key.line);
        if (loader->agency_zones.at[i] != loader->agency_zones.at[0])
            report_warn(loader->report, "agency_zones_differ", file, row->key.line,
                        "this agency's times are read in %s, and another's in %s", row->zone,
                        agencies->rows.at[0].zone);
        ids_put(loader->agencies, row->key.id, loader->catalog->agencies.count);
        Agency agency = {.id = loader_id(loader, row->key.id)};
        agency.name = loader_text(loader, row->name);
        ARRAY_PUSH(loader->catalog->agencies, agency);
    }
    return agencies->rows.count || FAIL(loader->error, ULTRA_INVALID, "%s: there is no agency", file);
}

bool load_agencies(Loader *loader)
{
    static const Table table = {"agency.txt", {"agency_timezone", "agency_name", "agency_id"}, 1, false, read_agency};
    Agencies agencies = {.loader = loader};
    bool loaded = loader_read(loader, &table, &agencies) && add_agencies(loader, &agencies);
    ARRAY_FREE(agencies.rows);
    return loaded;
}
