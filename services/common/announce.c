#include "common/announce.h"

#include <nng/nng.h>
#include <nng/protocol/pubsub0/pub.h>
#include <nng/protocol/pubsub0/sub.h>
#include <nng/supplemental/util/platform.h>

#include "snapshot/manifest.h"

enum { MAX_ANNOUNCEMENT_BYTES = 1024 };
/* A subscriber dials at least twice while even the briefest publisher listens. */
enum { REDIAL_MS = 200, LEAST_LISTENING_MS = 500, REPEAT_MS = 50 };

struct Announcer {
    nng_socket socket;
    nng_time opened;
    int newcomers; /* connections made since the last message */
    GMutex lock;
    GBytes *last;
};

struct Subscriber {
    nng_socket socket;
    AnnouncementHandler *handler;
    void *context;
    GThread *thread;
};

static void count_newcomer(G_GNUC_UNUSED nng_pipe pipe, G_GNUC_UNUSED nng_pipe_ev event, void *announcer)
{
    g_atomic_int_inc(&((Announcer *)announcer)->newcomers);
}

Announcer *announcer_new(const char *url, Error *error)
{
    Announcer *announcer = g_new0(Announcer, 1);
    g_mutex_init(&announcer->lock);
    announcer->opened = nng_clock();
    int code = nng_pub0_open(&announcer->socket);
    if (!code)
        code = nng_socket_set_size(announcer->socket, NNG_OPT_RECVMAXSZ, MAX_ANNOUNCEMENT_BYTES);
    if (!code)
        code = nng_pipe_notify(announcer->socket, NNG_PIPE_EV_ADD_POST, count_newcomer, announcer);
    if (!code)
        code = nng_socket_set_bool(announcer->socket, NNG_OPT_TCP_KEEPALIVE, true);
    if (!code)
        code = nng_listen(announcer->socket, url, NULL, 0);
    if (!code)
        return announcer;
    error_set(error, code == NNG_EADDRINUSE ? ULTRA_IO : ULTRA_INVALID,
              "cannot announce on %s: %s (give a free address such as tcp://127.0.0.1:5555)", url, nng_strerror(code));
    announcer_free(announcer);
    return NULL;
}

static void send_last(Announcer *announcer)
{
    size_t size;
    const void *bytes = g_bytes_get_data(announcer->last, &size);
    (void)nng_send(announcer->socket, (void *)bytes, size, 0);
}

static void announce(Announcer *announcer, const char *region, const char *channel, const char *snapshot_id,
                     bool is_overlay)
{
    if (!announcer)
        return;
    Ultra__V1__Announcement message = ULTRA__V1__ANNOUNCEMENT__INIT;
    message.region = (char *)region;
    message.channel = (char *)channel;
    message.snapshot_id = (char *)snapshot_id;
    message.is_overlay = is_overlay;
    uint8_t *bytes = g_malloc(ultra__v1__announcement__get_packed_size(&message));
    g_mutex_lock(&announcer->lock);
    g_bytes_unref(announcer->last);
    announcer->last = g_bytes_new_take(bytes, ultra__v1__announcement__pack(&message, bytes));
    g_atomic_int_set(&announcer->newcomers, 0);
    send_last(announcer);
    g_mutex_unlock(&announcer->lock);
}

void announcer_send(Announcer *announcer, const char *region, const char *channel, const char *snapshot_id)
{
    announce(announcer, region, channel, snapshot_id, false);
}

void announcer_send_overlay(Announcer *announcer, const char *region, const char *channel, const char *snapshot_id)
{
    announce(announcer, region, channel, snapshot_id, true);
}

/* Repeats the last message for each subscriber that connects. Closing drops unsent messages, so it ends on a pause. */
static void linger(Announcer *announcer)
{
    for (bool sent = true; sent || nng_clock() < announcer->opened + LEAST_LISTENING_MS;) {
        nng_msleep(REPEAT_MS);
        bool in_time = nng_clock() < announcer->opened + 2 * LEAST_LISTENING_MS;
        sent = g_atomic_int_and(&announcer->newcomers, 0) != 0 && in_time;
        if (sent)
            send_last(announcer);
    }
}

void announcer_free(Announcer *announcer)
{
    if (!announcer)
        return;
    if (announcer->last)
        linger(announcer);
    nng_close(announcer->socket);
    g_bytes_unref(announcer->last);
    g_mutex_clear(&announcer->lock);
    g_free(announcer);
}

static void deliver(const Subscriber *subscriber, nng_msg *received)
{
    Ultra__V1__Announcement *message =
        ultra__v1__announcement__unpack(NULL, nng_msg_len(received), nng_msg_body(received));
    Error ignored;
    if (message && name_check("region", message->region, &ignored) &&
        name_check("channel", message->channel, &ignored) && is_hex(message->snapshot_id, ID_DIGITS))
        subscriber->handler(subscriber->context, message->region, message->channel,
                            message->is_overlay ? "" : message->snapshot_id);
    else
        subscriber->handler(subscriber->context, NULL, NULL, NULL);
    ultra__v1__announcement__free_unpacked(message, NULL);
}

static void *receive_until_closed(void *context)
{
    const Subscriber *subscriber = context;
    nng_msg *received;
    for (int code; (code = nng_recvmsg(subscriber->socket, &received, 0)) != NNG_ECLOSED;) {
        if (code) {
            nng_msleep(REDIAL_MS);
            continue;
        }
        deliver(subscriber, received);
        nng_msg_free(received);
    }
    return NULL;
}

Subscriber *subscriber_new(const char *url, AnnouncementHandler *handler, void *context, Error *error)
{
    Subscriber *subscriber = g_new0(Subscriber, 1);
    *subscriber = (Subscriber){.handler = handler, .context = context};
    int code = nng_sub0_open(&subscriber->socket);
    if (!code)
        code = nng_socket_set(subscriber->socket, NNG_OPT_SUB_SUBSCRIBE, "", 0);
    if (!code)
        code = nng_socket_set_size(subscriber->socket, NNG_OPT_RECVMAXSZ, MAX_ANNOUNCEMENT_BYTES);
    if (!code)
        code = nng_socket_set_ms(subscriber->socket, NNG_OPT_RECONNMINT, REDIAL_MS / 2);
    if (!code)
        code = nng_socket_set_ms(subscriber->socket, NNG_OPT_RECONNMAXT, REDIAL_MS);
    /* A subscriber never sends, so nothing else would tell it that the publisher's machine is gone. */
    if (!code)
        code = nng_socket_set_bool(subscriber->socket, NNG_OPT_TCP_KEEPALIVE, true);
    if (!code)
        code = nng_dial(subscriber->socket, url, NULL, NNG_FLAG_NONBLOCK);
    if (code) {
        error_set(error, ULTRA_INVALID, "cannot subscribe to %s: %s (give an address such as tcp://127.0.0.1:5555)",
                  url, nng_strerror(code));
        subscriber_free(subscriber);
        return NULL;
    }
    subscriber->thread = g_thread_new("subscriber", receive_until_closed, subscriber);
    return subscriber;
}

void subscriber_free(Subscriber *subscriber)
{
    if (!subscriber)
        return;
    nng_close(subscriber->socket);
    if (subscriber->thread)
        g_thread_join(subscriber->thread);
    g_free(subscriber);
}
