/* pathways.txt: the ways inside stations. */
#include <math.h>

#include "base/date.h"
#include "import/gtfs/loader.h"

enum { FROM, TO, BOTH_WAYS, LENGTH, TIME, MODE, STAIR_COUNT };
enum { STAIRS = 2, ESCALATOR = 4, FARE_GATE = 6, EXIT_GATE = 7 };
enum { MAX_PATHWAY_METRES = 100000 };

static bool read_pathway(void *context, const Row *row)
{
    Loader *loader = context;
    bool both_ways = true;
    double metres = -1, seconds = -1;
    if (!field_flag(row, BOTH_WAYS, &both_ways) || !field_number(row, LENGTH, &metres) ||
        !field_number(row, TIME, &seconds))
        return false;
    if (metres > MAX_PATHWAY_METRES || seconds > SECONDS_PER_DAY)
        return ROW_FAIL(row, ULTRA_TOO_LARGE, "a pathway is past the limit of 100 km or one day");
    Passage passage = {.metres = metres < 0 ? NO_ID : (uint32_t)lround(metres),
                       .seconds = seconds <= 0 ? NEVER : (Seconds)ceil(seconds)};
    uint32_t mode = field_code(row, MODE, EXIT_GATE);
    passage.kind = mode >= FARE_GATE ? PASSAGE_FARE_GATE : PASSAGE_PATHWAY;
    passage.has_steps = mode == STAIRS || mode == ESCALATOR || g_ascii_strtod(row->fields[STAIR_COUNT], NULL) != 0;
    if ((passage.from = loader_find_location(loader, row, FROM)) == NO_ID ||
        (passage.to = loader_find_location(loader, row, TO)) == NO_ID)
        return true;
    ARRAY_PUSH(loader->region->pathways, passage);
    if (both_ways)
        ARRAY_PUSH(loader->region->pathways, (Passage){passage.to, passage.from, passage.metres, passage.seconds,
                                                       passage.has_steps, passage.kind});
    return true;
}

bool load_pathways(Loader *loader)
{
    static const Table table = {
        "pathways.txt",
        {"from_stop_id", "to_stop_id", "is_bidirectional", "length", "traversal_time", "pathway_mode", "stair_count"},
        2,
        true,
        read_pathway};
    return loader_read(loader, &table, loader);
}
