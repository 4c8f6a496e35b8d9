/* The input is an .osm.pbf file. Its streets are built for every mode, with stops in and near those of the seeds. */
#include "fuzz/fuzz.h"
#include "import/streets.h"
#include "support/tables.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    static Site stops[] = {{.point = {520000500, 130005000}},
                           {.point = {520025000, 130025000}},
                           {.point = {520100000, 130100000}},
                           {.point = {521000000, 130000000}}};
    const Sites sites = {.stop_count = G_N_ELEMENTS(stops), .sites = {stops, G_N_ELEMENTS(stops), 0}};
    const Profile profiles[] = {DEFAULT_PROFILE, {MODE_BIKE, MIN_METRES_PER_HOUR}, {MODE_CAR, MAX_METRES_PER_HOUR}};
    g_auto(Tables) tables = tables_write("");
    tables_put(&tables, "streets.osm.pbf", (const char *)bytes, count);
    g_autofree char *path = g_build_filename(tables.folder, "streets.osm.pbf", NULL);
    g_autoptr(Report) report = report_new();
    for (size_t i = 0; i < G_N_ELEMENTS(profiles); i++) {
        Streets streets;
        Error error = {0};
        if (!accepted(streets_import(&streets, path, profiles[i], &sites, report, &error), &error))
            break;
        require(streets_check(&streets, &error), &error);
        schema_free(&streets_schema, &streets);
    }
    return 0;
}
