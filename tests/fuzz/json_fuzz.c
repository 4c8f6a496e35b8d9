/* The input is a message's full name on a line, and then its JSON. What is read must come through the writer and the
 * reader unchanged. The same bytes also go to the writer as if they were the wire format. */
#include <jansson.h>

#include "common/json/reader.h"
#include "common/json/writer.h"
#include "fuzz/fuzz.h"

static void require_round_trip(const ApiMessage *type, const Wire *wire)
{
    Wire text = {0}, again = {0}, text_again = {0};
    Error error = {0};
    g_assert(json_write_message(&text, type, wire->at, wire->count));
    require(json_read_message(&again, type, text.at, text.count, &error), &error);
    g_assert(json_write_message(&text_again, type, again.at, again.count));
    g_assert(text.count == text_again.count && memcmp(text.at, text_again.at, text.count) == 0);
    ARRAY_FREE(text);
    ARRAY_FREE(again);
    ARRAY_FREE(text_again);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    const uint8_t *line_end = memchr(bytes, '\n', count);
    if (!line_end)
        return 0;
    g_autofree char *name = g_strndup((const char *)bytes, (size_t)(line_end - bytes));
    const ApiMessage *type = api_message(name) ? api_message(name) : api_message("ultra.v1.RouteResponse");
    size_t length = (size_t)(bytes + count - line_end - 1);
    Wire wire = {0}, text = {0};
    Error error = {0};
    if (accepted(json_read_message(&wire, type, line_end + 1, length, &error), &error))
        require_round_trip(type, &wire);
    if (json_write_message(&text, type, line_end + 1, length)) {
        json_auto_t *json = json_loadb((const char *)text.at, text.count, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL);
        g_assert(json);
    }
    ARRAY_FREE(wire);
    ARRAY_FREE(text);
    return 0;
}
