#include "base/cpu.h"

#include <string.h>

static const char *const names[CPU_PATH_COUNT] = {"plain", "avx2", "avx512"};
static CpuPath chosen = CPU_PATH_COUNT; /* none */

bool cpu_path_is_supported(CpuPath path)
{
#if defined(__x86_64__)
    if (path == CPU_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    if (path == CPU_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
               __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq");
#endif
    return path == CPU_PLAIN;
}

CpuPath cpu_path(void)
{
    if (chosen != CPU_PATH_COUNT)
        return chosen;
    return cpu_path_is_supported(CPU_AVX512) ? CPU_AVX512 : cpu_path_is_supported(CPU_AVX2) ? CPU_AVX2 : CPU_PLAIN;
}

const char *cpu_path_name(CpuPath path)
{
    return names[path];
}

bool cpu_path_choose(const char *name, Error *error)
{
    CpuPath path = CPU_PLAIN;
    while (path < CPU_PATH_COUNT && strcmp(name, names[path]) != 0)
        path++;
    if (path == CPU_PATH_COUNT && strcmp(name, "auto") != 0)
        return FAIL(error, ULTRA_INVALID, "\"%s\" is not a CPU path (auto, avx512, avx2 or plain)", name);
    if (path != CPU_PATH_COUNT && !cpu_path_is_supported(path))
        return FAIL(error, ULTRA_INVALID, "this CPU cannot run the %s path", name);
    chosen = path;
    return true;
}
