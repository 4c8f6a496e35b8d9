/* "Look again" over NNG. The publisher listens and servers dial. The store is the truth, so a lost,
 * repeated or false announcement costs no more than a late or a needless look at a channel. */
#pragma once

#include "base/error.h"

typedef struct Announcer Announcer;
typedef struct Subscriber Subscriber;

/* Listens on a URL such as tcp://127.0.0.1:5555 or ipc:///run/ultra. */
Announcer *announcer_new(const char *url, Error *error);

/* Any thread may call it. Does nothing if `announcer` is NULL. */
void announcer_send(Announcer *announcer, const char *region, const char *channel, const char *snapshot_id);

/* The same for a new overlay, which names the snapshot that it was made for. */
void announcer_send_overlay(Announcer *announcer, const char *region, const char *channel, const char *snapshot_id);

/* If anything was sent, first stays long enough for servers that were dialling to connect and hear it. */
void announcer_free(Announcer *announcer);

/* Called on the subscriber's thread, with names that are safe to log. All three are NULL for a message
 * that is not an announcement, and the id is empty for that of an overlay. */
typedef void AnnouncementHandler(void *context, const char *region, const char *channel, const char *snapshot_id);

/* Dials in the background, for as long as it takes and again after each loss. Fails only on a bad URL. */
Subscriber *subscriber_new(const char *url, AnnouncementHandler *handler, void *context, Error *error);

/* No handler runs after it returns. Takes NULL. */
void subscriber_free(Subscriber *subscriber);
