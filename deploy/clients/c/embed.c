/* Plans a journey inside this process: cc embed.c $(pkg-config --cflags --libs ultra) */
#include <stdio.h>
#include <stdlib.h>
#include <ultra/ultra.h>

int main(int argc, char **argv)
{
    if (argc != 5) {
        fputs("usage: embed STORE FROM_STOP TO_STOP UNIX_TIME\n", stderr);
        return 2;
    }
    UltraRequest request = {{.stop_id = argv[2]}, {.stop_id = argv[3]}, .time = strtoll(argv[4], NULL, 10)};
    UltraError error;
    UltraAnswer answer;
    UltraSnapshot *snapshot = ultra_snapshot_open(argv[1], "default", "live", &error);
    UltraPlanner *planner = ultra_planner_new();
    bool ok = snapshot && ultra_route(planner, snapshot, &request, &answer, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    for (size_t j = 0; ok && j < answer.journey_count; j++) {
        const UltraJourney *journey = &answer.journeys[j];
        printf("%u trips, arriving after %lld s\n", journey->trips, (long long)(journey->arrival - request.time));
        for (const UltraLeg *leg = journey->legs; leg < journey->legs + journey->leg_count; leg++)
            printf("  %s to %s\n", leg->ride ? leg->ride->line_name : "walk", leg->destination.name);
    }
    ultra_planner_free(planner);
    if (snapshot)
        ultra_snapshot_close(snapshot);
    return ok ? 0 : 1;
}
