/* pathways.txt: the ways inside stations. */
#include <math.h>

#include "base/date.h"
#include "import/gtfs/loader.h"
#include "import/limits.h"
#include "street/signs.h"

enum { FROM, TO, BOTH_WAYS, LENGTH, TIME, MODE, STAIR_COUNT, SIGNPOST, REVERSED_SIGNPOST };
enum { STAIRS = 2, ESCALATOR = 4, FARE_GATE = 6, EXIT_GATE = 7 };
enum { MAX_PATHWAY_METRES = 100000 };

/* By pathway_mode. */
static const UltraWay ways[] = {ULTRA_WAY_CORRIDOR,  ULTRA_WAY_CORRIDOR, ULTRA_WAY_STAIRS,    ULTRA_WAY_MOVING_WALKWAY,
                                ULTRA_WAY_ESCALATOR, ULTRA_WAY_LIFT,     ULTRA_WAY_FARE_GATE, ULTRA_WAY_EXIT_GATE};

static bool add_pathway(Region *region, const Row *row, size_t signpost, Passage passage)
{
    size_t bytes = region->signposts.count;
    passage.signposted_as = text_add(&region->signpost_writer, row->fields[signpost]);
    region->text_bytes += region->signposts.count - bytes;
    ARRAY_PUSH(region->pathways, passage);
    return region->text_bytes <= MAX_TEXT_BYTES ||
           ROW_FAIL(row, ULTRA_TOO_LARGE, "ids and names are past the limit of %d MiB", MAX_TEXT_MIB);
}

static Passage reversed(Passage passage)
{
    Passage back = passage;
    back.from = passage.to;
    back.to = passage.from;
    back.stair_count = -passage.stair_count;
    if (passage.kind == PASSAGE_FARE_GATE)
        back.way = passage.way == ULTRA_WAY_FARE_GATE ? ULTRA_WAY_EXIT_GATE : ULTRA_WAY_FARE_GATE;
    return back;
}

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
    double stairs = g_ascii_strtod(row->fields[STAIR_COUNT], NULL);
    passage.has_steps = mode == STAIRS || mode == ESCALATOR || stairs != 0;
    passage.stair_count = fabs(stairs) <= MAX_STAIR_COUNT ? (int32_t)stairs : 0;
    passage.way = ways[mode] == ULTRA_WAY_CORRIDOR && passage.stair_count ? ULTRA_WAY_STAIRS : ways[mode];
    if ((passage.from = loader_find_location(loader, row, FROM)) == NO_ID ||
        (passage.to = loader_find_location(loader, row, TO)) == NO_ID)
        return true;
    return add_pathway(loader->region, row, SIGNPOST, passage) &&
           (!both_ways || add_pathway(loader->region, row, REVERSED_SIGNPOST, reversed(passage)));
}

bool load_pathways(Loader *loader)
{
    static const Table table = {"pathways.txt",
                                {"from_stop_id", "to_stop_id", "is_bidirectional", "length", "traversal_time",
                                 "pathway_mode", "stair_count", "signposted_as", "reversed_signposted_as"},
                                2,
                                true,
                                read_pathway};
    return loader_read(loader, &table, loader);
}
