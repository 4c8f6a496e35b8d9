#include "common/live_metrics.h"

#include <time.h>

#include "common/metrics.h"

void metrics_live_ages(GString *page, const RegionSource *sources, size_t count)
{
    metrics_family(page, "ultra_live_age_seconds", "gauge", "Age of a live source's last good message.");
    for (size_t s = 0; s < count; s++)
        if (sources[s].source.made_at)
            metrics_sample(page, "ultra_live_age_seconds",
                           METRIC_LABELS({"region", sources[s].region}, {"source", sources[s].source.name}),
                           (double)(time(NULL) - sources[s].source.aged_from));
    metrics_family(page, "ultra_live_stale", "gauge", "1 if a live source has no message that is young enough to use.");
    for (size_t s = 0; s < count; s++)
        metrics_sample(page, "ultra_live_stale",
                       METRIC_LABELS({"region", sources[s].region}, {"source", sources[s].source.name}),
                       sources[s].source.is_stale);
}
