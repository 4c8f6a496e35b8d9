/* ultra-preprocessor serve: keeps the regions of a config file up to date until it is told to stop. */
#pragma once

int serve_command(int argc, char **argv);
