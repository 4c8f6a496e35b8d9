/* Percentiles are by nearest rank, so each is a duration that really occurred. */
#include "ctl/timing.h"

#include <time.h>

double microseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

double durations_mean(const Durations *durations)
{
    double sum = 0;
    for (size_t i = 0; i < durations->count; i++)
        sum += durations->at[i];
    return durations->count ? sum / (double)durations->count : 0;
}

static int compare_durations(const void *one, const void *other)
{
    return COMPARE(*(const float *)one, *(const float *)other);
}

static json_t *percentile(const Durations *sorted, size_t percent)
{
    return json_real(sorted->count ? sorted->at[(sorted->count * percent + 99) / 100 - 1] : 0);
}

void report_durations(json_t *report, Durations *durations)
{
    ARRAY_SORT(*durations, compare_durations);
    json_object_set_new(report, "mean_us", json_real(durations_mean(durations)));
    json_object_set_new(report, "p50_us", percentile(durations, 50));
    json_object_set_new(report, "p90_us", percentile(durations, 90));
    json_object_set_new(report, "p99_us", percentile(durations, 99));
    json_object_set_new(report, "max_us", percentile(durations, 100));
}

void report_print(const json_t *report)
{
    json_dumpf(report, stdout, JSON_REAL_PRECISION(6));
    putchar('\n');
}
