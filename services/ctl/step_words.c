/* Some ways are places to turn onto, and the others are things to do. */
#include "ctl/step_words.h"

#include <glib.h>
#include <stdbool.h>
#include <stdlib.h>

#define TURN(name) ULTRA__V1__TURN__TURN_##name
#define WAY(name) ULTRA__V1__WAY__WAY_##name
#define LOOK_UP(table, index) ((size_t)(index) < G_N_ELEMENTS(table) ? (table)[index] : NULL)

static const char *const turns[] = {
    [TURN(SLIGHT_LEFT)] = "bear left",
    [TURN(LEFT)] = "turn left",
    [TURN(SHARP_LEFT)] = "turn sharp left",
    [TURN(SLIGHT_RIGHT)] = "bear right",
    [TURN(RIGHT)] = "turn right",
    [TURN(SHARP_RIGHT)] = "turn sharp right",
    [TURN(AROUND)] = "turn round",
    [TURN(ENTER_STATION)] = "enter the station",
    [TURN(LEAVE_STATION)] = "leave the station",
};
static const char *const places[] = {
    [WAY(STREET)] = "a street",           [WAY(PATH)] = "a path",
    [WAY(PLATFORM)] = "the platform",     [WAY(CORRIDOR)] = "a corridor",
    [WAY(ROUNDABOUT)] = "the roundabout",
};
static const char *const deeds[] = {
    [WAY(CROSSING)] = "cross the road",
    [WAY(STAIRS)] = "take the stairs",
    [WAY(ESCALATOR)] = "take the escalator",
    [WAY(LIFT)] = "take the lift",
    [WAY(MOVING_WALKWAY)] = "take the moving walkway",
    [WAY(FARE_GATE)] = "go through the fare gate",
    [WAY(EXIT_GATE)] = "go through the exit gate",
    [WAY(UNMAPPED)] = "go straight where the map has no way",
};

static void append_turn(GString *text, const Ultra__V1__Step *step, bool has_deed)
{
    static const char *const points[] = {"north", "north-east", "east", "south-east",
                                         "south", "south-west", "west", "north-west"};
    const char *turn = LOOK_UP(turns, step->turn);
    if (step->turn == TURN(DEPART) && step->position)
        g_string_append_printf(text, "head %s", points[(step->bearing % 360 + 22) / 45 % G_N_ELEMENTS(points)]);
    else if (turn || !has_deed)
        g_string_append(text, turn ? turn : "continue");
    if (*step->entrance)
        g_string_append_printf(text, " by %s", step->entrance);
}

char *step_words(const Ultra__V1__Step *step)
{
    GString *text = g_string_new(NULL);
    const char *deed = LOOK_UP(deeds, step->way), *place = *step->street ? step->street : LOOK_UP(places, step->way);
    append_turn(text, step, deed);
    if (deed)
        g_string_append_printf(text, "%s%s", text->len ? " and " : "", deed);
    if (step->stair_count)
        g_string_append_printf(text, ", %lld %s", llabs(step->stair_count), step->stair_count > 0 ? "up" : "down");
    if (deed && place)
        g_string_append_printf(text, " (%s)", place);
    else if (place)
        g_string_append_printf(text, " %s %s", LOOK_UP(turns, step->turn) ? "onto" : "along", place);
    if (*step->signposted_as)
        g_string_append_printf(text, ", following the signs to %s", step->signposted_as);
    return g_string_free(text, FALSE);
}
