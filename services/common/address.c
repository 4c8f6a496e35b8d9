/* Splits an address at its last colon. gRPC alone would take a missing port for 443. */
#include "common/address.h"

#include <errno.h>
#include <glib.h>
#include <netdb.h>
#include <unistd.h>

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

static int port_of(int listener)
{
    struct sockaddr_in6 bound = {0};
    G_STATIC_ASSERT(offsetof(struct sockaddr_in6, sin6_port) == offsetof(struct sockaddr_in, sin_port));
    getsockname(listener, (struct sockaddr *)&bound, &(socklen_t){sizeof bound});
    return ntohs(bound.sin6_port);
}

int address_listen(Address *address, Error *error)
{
    char port[8];
    g_snprintf(port, sizeof port, "%d", address->port);
    g_autofree char *host =
        address->host[0] == '[' ? g_strndup(address->host + 1, strlen(address->host) - 2) : g_strdup(address->host);
    struct addrinfo *found;
    int failure = getaddrinfo(host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (failure) {
        error_set(error, ULTRA_IO, "cannot resolve %s: %s", address->host, gai_strerror(failure));
        return -1;
    }
    int listener = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(listener, found->ai_addr, found->ai_addrlen) != 0 || listen(listener, SOMAXCONN) != 0) {
        error_set(error, ULTRA_IO, "cannot listen on %s:%s: %s", address->host, port, g_strerror(errno));
        if (listener >= 0)
            close(listener);
        listener = -1;
    } else {
        address->port = port_of(listener);
    }
    freeaddrinfo(found);
    return listener;
}
