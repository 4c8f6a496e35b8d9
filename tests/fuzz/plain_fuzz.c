/* The input is a plain network and its queries, in the form of support/tables.h. */
#include "fuzz/fuzz.h"
#include "import/plain.h"
#include "import/streets.h"
#include "support/tables.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    g_auto(Tables) tables = tables_write("");
    tables_add_bytes(&tables, (const char *)bytes, count);
    g_auto(PlainNetwork) network = {0};
    Error error = {0};
    if (!accepted(plain_read(&network, tables.folder, &error), &error))
        return 0;
    require_sound_day(&network.catalog, &network.trips, &network.day);
    Streets streets;
    streets_from_graph(&streets, &network.graph);
    require(streets_check(&streets, &error), &error);
    schema_free(&streets_schema, &streets);

    g_autofree char *path = g_build_filename(tables.folder, "queries.csv", NULL);
    PlainQueries queries;
    if (accepted(plain_read_queries(&queries, path, network.graph.points.count, &error), &error))
        ARRAY_FREE(queries);
    return 0;
}
