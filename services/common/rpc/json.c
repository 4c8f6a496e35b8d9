/* Goes through the writer that serves HTTP, so that ultractl and the server give the same. */
#include "common/rpc/json.h"

#include "common/json/writer.h"

json_t *rpc_json(const ProtobufCMessage *message)
{
    Wire text = {0};
    bool is_written = json_write_unpacked(&text, message);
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
