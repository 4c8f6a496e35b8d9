#include "preprocessor/tidy.h"

#include <inttypes.h>

#include "common/log.h"

void tidy_store(const Publisher *publisher, GcOptions options)
{
    const LogField *fields = LOG_FIELDS({"region", publisher->region});
    GcResult result;
    Error error;
    if (!collect_garbage(publisher->store, publisher->region, options, &result, &error))
        log_write(LOG_WARNING, fields, "gc failed: %s", error.message);
    else if (result.bytes)
        log_write(LOG_INFO, fields, "gc deleted %zu snapshots and %zu objects, %" PRIu64 " bytes", result.snapshots,
                  result.objects, result.bytes);
}
