/* ultractl: asks for journeys, measures speed and looks after stores. */
#include "ctl/commands.h"

static const Command commands[] = {
    {"route", "print the journeys between two places", route_command},
    {"stops", "find stops by name or position", stops_command},
    {"departures", "print what leaves from a stop, or arrives there", departures_command},
    {"trip", "print one trip's stops and times", trip_command},
    {"lines", "list the lines that serve a stop", lines_command},
    {"isochrone", "print the areas within reach of a place", isochrone_command},
    {"matrix", "print the travel times between many places", matrix_command},
    {"describe", "list regions with their dates, bounds and snapshots", describe_command},
    {"map", "serve a page with journeys, boards and isochrones on a map", map_command},
    {"bench", "time the search on one thread", bench_command},
    {"load", "measure a server's throughput and latency", load_command},
    {"export", "write one date as a plain network", export_command},
    {"snapshots", "list a store's snapshots and channels", snapshots_command},
    {"diff", "compare the trips and the answers of two snapshots", diff_command},
    {"promote", "check a snapshot and point a channel at it", promote_command},
    {"rollback", "return a channel to the snapshot before", rollback_command},
    {"verify", "check a store's snapshots", verify_command},
    {"gc", "delete what nothing needs", gc_command},
    {0},
};

int main(int argc, char **argv)
{
    return commands_run("Asks Ultra for journeys, measures it, and looks after its stores.", commands, argc, argv);
}
