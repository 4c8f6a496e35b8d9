#include "query/engines.h"

const Engine *engine_named(const char *name, Error *error)
{
    static const Engine *const engines[] = {&tb_engine, &raptor_engine, &csa_engine, &mr_engine, &mcsa_engine};
    for (size_t e = 0; e < G_N_ELEMENTS(engines); e++)
        if (g_str_equal(name, engine_name(engines[e])))
            return engines[e];
    error_set(error, ULTRA_INVALID, "there is no engine \"%.100s\"; choose " ENGINE_NAMES, name);
    return NULL;
}

bool engine_fits(const Engine *engine, const Slice *slice, Error *error)
{
    if (engine != &mr_engine && !slice->has_shortcuts)
        return FAIL(error, ULTRA_NOT_FOUND, "the engine %s needs shortcuts, which this date does not have yet",
                    engine_name(engine));
    return engine == &tb_engine || engine == &mr_engine || has_extras(&slice->extras) ||
           FAIL(error, ULTRA_NOT_FOUND, "the engine %s needs a snapshot that was built with --engines all",
                engine_name(engine));
}
