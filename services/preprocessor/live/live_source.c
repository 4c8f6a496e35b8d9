#include "preprocessor/live/live_source.h"

#include <inttypes.h>

#include "live/message.h"
#include "snapshot/file.h"

enum { LONGEST_RETRY_AFTER = 3600 };

bool live_source_init(LiveSource *source, const LiveAddress *address, size_t number, Error *error)
{
    *source = (LiveSource){.stored = ULTRA__V1__OVERLAY_SOURCE__INIT};
    source->stored.feed = g_strdup(address->feed);
    source->stored.name = g_strdup_printf("%s%s%zu", address->feed, *address->feed ? "/" : "", number);
    source->stored.address_hash = g_str_hash(address->address);
    if (!is_url(address->address)) {
        source->path = address->address;
        return true;
    }
    bool ok = remote_init(&source->remote, address->address, error);
    for (size_t h = 0; ok && h < address->headers->len; h++)
        ok = remote_add_header(&source->remote, address->headers->pdata[h], error);
    return ok || FAIL_IN(error, "live source %s", source->stored.name);
}

void live_source_fini(LiveSource *source)
{
    g_free(source->stored.feed);
    g_free(source->stored.name);
    g_bytes_unref(source->message);
    g_bytes_unref(source->fetched);
    remote_fini(&source->remote);
}

static bool read_facts(GBytes *bytes, MessageFacts *facts, Error *error)
{
    g_auto(Message) message = {0};
    if (!message_decode(&message, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), error))
        return false;
    *facts = (MessageFacts){.timestamp = message.timestamp};
    for (size_t e = 0; e < message.entities.count; e++) {
        facts->has_updates |= message.entities.at[e]->update != NULL;
        facts->has_alerts |= message.entities.at[e]->alert != NULL;
    }
    return true;
}

static void keep(LiveSource *source, GBytes *message, MessageFacts facts)
{
    g_bytes_unref(source->message);
    source->message = g_bytes_ref(message);
    source->facts = facts;
    source->stored.message.data = (uint8_t *)g_bytes_get_data(message, &source->stored.message.len);
}

static bool have_one_address(const OverlaySource *a, const OverlaySource *b)
{
    return a->address_hash == b->address_hash && g_str_equal(a->feed, b->feed);
}

/* A source's name says only where it is in the list, and the list may have changed. */
static const OverlaySource *find_forerunner(const LiveSource *source, LiveSources sources, const Overlay *overlay)
{
    const OverlaySource *namesake = NULL;
    for (size_t s = 0; s < overlay->n_sources; s++) {
        if (have_one_address(overlay->sources[s], &source->stored))
            return overlay->sources[s];
        if (g_str_equal(overlay->sources[s]->name, source->stored.name))
            namesake = overlay->sources[s];
    }
    for (size_t s = 0; namesake && s < sources.count; s++)
        if (have_one_address(namesake, &sources.at[s].stored))
            return NULL;
    return namesake;
}

void live_sources_inherit(LiveSources sources, const Overlay *overlay, int64_t now)
{
    for (LiveSource *source = sources.at; source < sources.at + sources.count; source++) {
        const OverlaySource *old = find_forerunner(source, sources, overlay);
        if (!old || old->made_at > now)
            continue;
        g_autoptr(GBytes) message = g_bytes_new(old->message.data, old->message.len);
        MessageFacts facts;
        if (!read_facts(message, &facts, &(Error){0}))
            continue;
        keep(source, message, facts);
        source->stored.made_at = old->made_at;
        source->stored.aged_from = old->aged_from;
        source->stored.expires_at = old->expires_at;
        source->is_inherited = true;
    }
}

static GBytes *download(LiveSource *source, HttpClient *http, Error *error)
{
    if (g_get_monotonic_time() < source->not_before) {
        error_set(error, ULTRA_IO, "its server has asked for a pause");
        return NULL;
    }
    g_auto(HttpReply) reply = {0};
    g_autofree char *path = NULL;
    if (!remote_get(&source->remote, http, (HttpRequest){.decodes = true, .most_bytes = MAX_MESSAGE_BYTES}, &reply,
                    &path, error))
        return NULL;
    if (http_succeeded(&reply))
        return g_bytes_new(reply.body->str, reply.body->len);
    source->not_before = g_get_monotonic_time() + MIN(reply.retry_after, LONGEST_RETRY_AFTER) * G_USEC_PER_SEC;
    error_set(error, ULTRA_IO, "its server answers with HTTP status %ld%s", reply.status,
              reply.status == 401 || reply.status == 403 ? "; it may need a key in a header" : "");
    return NULL;
}

void live_source_fetch(LiveSource *source, HttpClient *http)
{
    Error error;
    g_autoptr(GBytes) raw =
        source->path ? file_read(source->path, MAX_MESSAGE_BYTES, &error) : download(source, http, &error);
    g_bytes_unref(source->fetched);
    source->fetched = raw ? message_inflate(raw, &error) : NULL;
    source->fetch_error = source->fetched ? (Error){0} : error;
}

/* A timestamp far ahead must not shut out all that follow. And a source that an earlier updater knew by the same name
 * is another one if it is about other things. */
static bool is_older_than_last(const LiveSource *source, MessageFacts facts, int max_age)
{
    MessageFacts last = source->facts;
    bool is_other =
        source->is_inherited && facts.has_updates != last.has_updates && facts.has_alerts != last.has_alerts;
    return source->message && !is_other && facts.timestamp > 0 && facts.timestamp < last.timestamp &&
           last.timestamp <= source->stored.made_at + max_age;
}

static bool fail_as_stale(LiveSource *source, int64_t age, int max_age)
{
    return FAIL(&source->error, ULTRA_OUT_OF_RANGE,
                "the message is stale: it is %" PRId64 " s old, and the limit is %d s", age, max_age);
}

bool live_source_accept(LiveSource *source, Clocks clocks, int max_age)
{
    g_autoptr(GBytes) fetched = g_steal_pointer(&source->fetched);
    source->error = source->fetch_error;
    OverlaySource *stored = &source->stored;
    bool is_same = fetched && source->message && g_bytes_equal(fetched, source->message);
    if (is_same && !source->is_inherited)
        return source_is_stale(stored, clocks.wall) && fail_as_stale(source, clocks.wall - stored->aged_from, max_age);
    MessageFacts facts;
    if (!fetched || !read_facts(fetched, &facts, &source->error))
        return false;
    if (is_older_than_last(source, facts, max_age))
        return FAIL(&source->error, ULTRA_OUT_OF_RANGE, "the message is %" PRId64 " s older than the last one",
                    source->facts.timestamp - facts.timestamp);
    int64_t first_came = is_same ? stored->made_at : clocks.now;
    int64_t made_at = facts.timestamp > 0 ? MIN(facts.timestamp, first_came) : first_came, age = clocks.now - made_at;
    if (age >= max_age)
        return fail_as_stale(source, age, max_age);
    keep(source, fetched, facts);
    source->is_inherited = false;
    stored->made_at = made_at;
    stored->aged_from = clocks.wall - age;
    stored->expires_at = stored->aged_from + max_age;
    return true;
}
