/* ultra-preprocessor live. */
#pragma once

int live_command(int argc, char **argv);
