/* ultractl: asks for journeys, measures speed and looks after stores. */
#include "ctl/commands.h"

static const Command commands[] = {
    {0},
};

int main(int argc, char **argv)
{
    return commands_run("Asks Ultra for journeys, measures it, and looks after its stores.", commands, argc, argv);
}
