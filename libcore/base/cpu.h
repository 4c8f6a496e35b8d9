/* Which build of the vector kernels runs. All of them give the same results. */
#pragma once

#include "base/error.h"

typedef enum { CPU_PLAIN, CPU_AVX2, CPU_AVX512, CPU_PATH_COUNT } CpuPath;

/* The best path that this CPU has, unless cpu_path_choose picked another. */
CpuPath cpu_path(void);
bool cpu_path_is_supported(CpuPath path);
const char *cpu_path_name(CpuPath path);

/* Takes "auto", "avx512", "avx2" or "plain", for the whole process. Call it before threads start. */
bool cpu_path_choose(const char *name, Error *error);

/* Declare every build of a kernel, and pick the one for cpu_path(). */
#if defined(__x86_64__)
#define KERNEL_DECLARE(Type, name) Type name##_plain, name##_avx2, name##_avx512
#define KERNEL_PICK(name)                                                                                              \
    (cpu_path() == CPU_AVX512 ? name##_avx512 : cpu_path() == CPU_AVX2 ? name##_avx2 : name##_plain)
#else
#define KERNEL_DECLARE(Type, name) Type name##_plain
#define KERNEL_PICK(name) name##_plain
#endif
