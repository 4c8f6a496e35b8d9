/* The preprocessing of Trip-Based Routing: each change that the footpaths allow, less those that its reduction drops.
 */
#pragma once

#include "paper/pairs.h"

/* The footpaths are transitively closed for plain TB, and ULTRA's stop-to-stop shortcuts for the sequential ULTRA-TB.
 */
void tb_transfers_build(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks,
                        const Footpaths *footpaths, int threads);
