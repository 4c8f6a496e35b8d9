/* The commands of ultractl. Each takes its own arguments and returns the exit code. */
#pragma once

#include "common/flags.h"
