#include "timetable/details.h"

const Schema details_schema =
    SCHEMA(ARRAY_FIELD(Details, trips), ARRAY_FIELD(Details, sequences), ARRAY_FIELD(Details, notes),
           ARRAY_FIELD(Details, stop_codes), ARRAY_FIELD(Details, translations), ARRAY_FIELD(Details, feed_dates));

_Static_assert(sizeof(TripDetails) == 16 && sizeof(CallNote) == 8 && sizeof(Translation) == 12 &&
                   sizeof(DateRange) == 8,
               "stored items have no padding");

static size_t first_translation_from(const Details *details, uint32_t location)
{
    size_t low = 0, high = details->translations.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (details->translations.at[middle].location < location)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

Translations details_translations(const Details *details, uint32_t location)
{
    size_t begin = first_translation_from(details, location), end = first_translation_from(details, location + 1);
    return begin < end ? (Translations){details->translations.at + begin, end - begin} : (Translations){0};
}
