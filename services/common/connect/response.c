/* A failure has an HTTP status of its own while nothing is sent. Later it is the last line. With envelopes it is always
 * in the last of them. */
#include "common/connect/response.h"

#include "common/json/writer.h"

enum { LEAST_BYTES_TO_COMPRESS = 1024, KEPT_SCRATCH_BYTES = 1 << 20 };

typedef struct {
    Wire text, packed;
} Scratch;

static void scratch_free(void *own)
{
    Scratch *scratch = own;
    ARRAY_FREE(scratch->text);
    ARRAY_FREE(scratch->packed);
    g_free(scratch);
}

/* This thread's, emptied. */
static Scratch *scratch_take(void)
{
    static GPrivate own = G_PRIVATE_INIT(scratch_free);
    Scratch *scratch = g_private_get(&own);
    if (!scratch || scratch->text.capacity > KEPT_SCRATCH_BYTES)
        g_private_replace(&own, scratch = g_new0(Scratch, 1));
    scratch->text.count = scratch->packed.count = 0;
    return scratch;
}

static bool encode(const ConnectRequest *request, Wire *text, const uint8_t *reply, size_t size)
{
    if (!request->is_json)
        wire_append(text, reply, size);
    else if (!json_write_message(text, request->method->reply, reply, size))
        return false;
    else if (request->framing != ENVELOPES)
        wire_append_text(text, "\n");
    return true;
}

bool connect_respond(ConnectResponse *response, const uint8_t *reply, size_t size)
{
    const ConnectRequest *request = response->request;
    Scratch *scratch = scratch_take();
    const Wire *body = &scratch->text;
    if (!encode(request, &scratch->text, reply, size))
        return false;
    g_string_append(response->headers, "Vary: Accept-Encoding\r\n");
    if (request->accepts_gzip && body->count >= LEAST_BYTES_TO_COMPRESS) {
        gzip_deflate(&scratch->packed, body->at, body->count);
        body = &scratch->packed;
        g_string_append(response->headers, "Content-Encoding: gzip\r\n");
    }
    WebHead head = {WEB_OK, request->is_json ? "application/json" : "application/proto", response->headers->str};
    web_respond(response->connection, head, body->at, body->count);
    return true;
}

static void begin_stream(ConnectResponse *response)
{
    const ConnectRequest *request = response->request;
    if (response->has_begun)
        return;
    response->has_begun = true;
    const char *type = request->is_json ? "application/connect+json" : "application/connect+proto";
    if (request->framing == JSON_LINES) {
        type = "application/x-ndjson";
        response->gzip = request->accepts_gzip ? gzip_stream_new() : NULL;
        g_string_append(response->headers, "Vary: Accept-Encoding\r\n");
    }
    if (request->accepts_gzip)
        g_string_append(response->headers,
                        response->gzip ? "Content-Encoding: gzip\r\n" : "Connect-Content-Encoding: gzip\r\n");
    web_begin(response->connection, (WebHead){WEB_OK, type, response->headers->str});
}

static void put_in_envelope(Wire *out, const Wire *text, bool may_compress, bool is_last)
{
    bool compresses = may_compress && text->count >= LEAST_BYTES_TO_COMPRESS;
    ARRAY_RESIZE(*out, ENVELOPE_HEAD_BYTES);
    if (compresses)
        gzip_deflate(out, text->at, text->count);
    else
        wire_append(out, text->at, text->count);
    *out->at = (uint8_t)((compresses ? ENVELOPE_IS_COMPRESSED : 0) | (is_last ? ENVELOPE_ENDS_STREAM : 0));
    memcpy(out->at + 1, &(uint32_t){GUINT32_TO_BE((uint32_t)(out->count - ENVELOPE_HEAD_BYTES))}, sizeof(uint32_t));
}

/* The scratch's text as the next piece of the stream. */
static const Wire *frame(ConnectResponse *response, Scratch *scratch, bool is_last)
{
    begin_stream(response);
    if (response->request->framing == ENVELOPES)
        put_in_envelope(&scratch->packed, &scratch->text, response->request->accepts_gzip, is_last);
    else if (response->gzip)
        gzip_stream_add(response->gzip, &scratch->packed, scratch->text.at, scratch->text.count, is_last);
    else
        return &scratch->text;
    return &scratch->packed;
}

bool connect_send(ConnectResponse *response, const uint8_t *reply, size_t size, WebThen *then, void *argument)
{
    Scratch *scratch = scratch_take();
    if (!encode(response->request, &scratch->text, reply, size))
        return false;
    const Wire *piece = frame(response, scratch, false);
    web_write(response->connection, piece->at, piece->count, then, argument);
    return true;
}

void connect_end(ConnectResponse *response, grpc_status_code code, const char *message)
{
    const ConnectRequest *request = response->request;
    Scratch *scratch = scratch_take();
    Wire *text = &scratch->text;
    bool has_failed = code != GRPC_STATUS_OK, has_envelopes = request->framing == ENVELOPES;
    if (has_envelopes)
        wire_append_text(text, has_failed ? "{\"error\":" : "{");
    if (has_failed)
        connect_write_error(text, code, message);
    wire_append_text(text, has_envelopes ? "}" : has_failed ? "\n" : "");
    if (has_failed && !has_envelopes && !response->has_begun) {
        WebHead head = {request->fault ? request->fault : connect_status(code), "application/json",
                        response->headers->str};
        web_respond(response->connection, head, text->at, text->count);
        return;
    }
    const Wire *piece = frame(response, scratch, true);
    g_clear_pointer(&response->gzip, gzip_stream_free);
    web_end(response->connection, piece->at, piece->count);
}
