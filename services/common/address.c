/* Splits an address at its last colon. gRPC alone would take a missing port for 443. */
#include "common/address.h"

#include <glib.h>

bool address_parse(const char *text, Address *address, Error *error)
{
    const char *colon = strrchr(text, ':');
    size_t length = colon ? (size_t)(colon - text) : 0;
    bool is_bracketed = length > 2 && text[0] == '[' && text[length - 1] == ']';
    guint64 port;
    if (!colon || length >= sizeof address->host || (!is_bracketed && strcspn(text, ":[") < length) ||
        !g_ascii_string_to_unsigned(colon + 1, 10, 0, UINT16_MAX, &port, NULL))
        return FAIL(error, ULTRA_INVALID, "\"%s\" is not HOST:PORT, such as 127.0.0.1:50051 or [::]:50051", text);
    *address = (Address){.host = "0.0.0.0", .port = (int)port};
    if (length)
        g_strlcpy(address->host, text, length + 1);
    return true;
}
