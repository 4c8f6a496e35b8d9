/* Goes through the writer that serves HTTP, so that ultractl and the server give the same. */
#include "common/rpc/json.h"

#include "common/json/writer.h"

json_t *rpc_json(const ProtobufCMessage *message)
{
    g_autofree uint8_t *packed = g_malloc(protobuf_c_message_get_packed_size(message) + 1);
    size_t size = protobuf_c_message_pack(message, packed);
    Wire text = {0};
    bool is_written = json_write_message(&text, api_message(message->descriptor->name), packed, size);
    json_t *json = is_written ? json_loadb((const char *)text.at, text.count, JSON_DECODE_ANY, NULL) : NULL;
    ARRAY_FREE(text);
    return json ? json : json_null();
}

void rpc_print_json(const ProtobufCMessage *message)
{
    json_auto_t *json = rpc_json(message);
    json_dumpf(json, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15) | JSON_ENCODE_ANY);
    putchar('\n');
}
