/* The commands of ultractl. Each takes its own arguments and returns the exit code. */
#pragma once

#include "common/flags.h"

int route_command(int argc, char **argv);
int stops_command(int argc, char **argv);
int departures_command(int argc, char **argv);
int trip_command(int argc, char **argv);
int lines_command(int argc, char **argv);
int isochrone_command(int argc, char **argv);
int matrix_command(int argc, char **argv);
int describe_command(int argc, char **argv);
int map_command(int argc, char **argv);
int bench_command(int argc, char **argv);
int load_command(int argc, char **argv);
int export_command(int argc, char **argv);
int snapshots_command(int argc, char **argv);
int diff_command(int argc, char **argv);
int promote_command(int argc, char **argv);
int rollback_command(int argc, char **argv);
int verify_command(int argc, char **argv);
int gc_command(int argc, char **argv);
