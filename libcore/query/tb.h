/* The ULTRA-TB query (the paper's Algorithm 3). A TbQuery is one thread's scratch memory. */
#pragma once

#include "query/question.h"
#include "query/slice.h"

typedef struct TbQuery TbQuery;

TbQuery *tb_query_new(void);
void tb_query_free(TbQuery *query);

/* Points the query at a network, and grows its scratch to fit. Cheap when it fits already. */
void tb_query_bind(TbQuery *query, const Walks *walks, const Slice *slice);

Pareto tb_search(TbQuery *query, const Question *question);

/* The rides of one outcome of the last search, as many as it has trips. They board, change and alight
 * where walking is least for those trips and that arrival, and last until the query's next call. */
const Ride *tb_rides(TbQuery *query, size_t outcome);

size_t tb_scratch_bytes(const TbQuery *query);
