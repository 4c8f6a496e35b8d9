#include "ctl/travel_flags.h"

#include "common/log.h"

void travel_flags_parse(TravelFlags *travel)
{
    travel->moment = parse_either_moment(travel->depart, travel->arrive);
    UltraOptions options = options_of_flags(&travel->options);
    request_write_options(&travel->options_message, &options);
}

bool travel_flags_open(TravelFlags *travel, Answerer *answerer, Error *error)
{
    return answerer_open(answerer, error) && resolve_moment(answerer, &travel->moment, &travel->time.seconds, error);
}

size_t numbers_of_flag(const char *flag, const FlagList *list, uint32_t most, uint32_t *numbers)
{
    for (size_t i = 0; i < list->count; i++) {
        guint64 number;
        if (!g_ascii_string_to_unsigned(list->at[i], 10, 1, most, &number, NULL))
            usage_error("%s: \"%s\" is not a whole number from 1 to %u", flag, list->at[i], most);
        numbers[i] = (uint32_t)number;
    }
    return sort_distinct(numbers, list->count, sizeof *numbers, compare_uint32);
}

void warn_of_notices(Ultra__V1__Notice *const *notices, size_t count)
{
    for (size_t i = 0; i < count; i++)
        log_warning("%s", notices[i]->message);
}
