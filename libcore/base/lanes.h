/* Sixteen signed 32-bit lanes, for *_kernel.c files. The build compiles each kernel once per
 * instruction set, and KERNEL(name) gives its entry point that set's suffix (see base/cpu.h).
 *
 * Both headers below define the same operations:
 *
 *   lanes_splat(x), lanes_iota()       every lane x; 0, 1, ... 15
 *   lanes_load(p), lanes_store(p, a)   any alignment
 *   lanes_load_first(p, n)             reads only n items if n < 16; the other lanes are 0
 *   lanes_load_u16(p)                  widens sixteen 16-bit items
 *   lower_u16(p, q, x)                 p[i] = min(p[i], q[i] + x) for sixteen 16-bit items; a sum stops at their limit
 *   lanes_pack(p, mask, a)             stores the chosen lanes side by side, and counts them; p has room for 16
 *   lanes_add, _sub, _mul, _min, _and, _or, _shift_left, _shift_right
 *   lanes_min_halves(a, b)             of each unsigned 16-bit half
 *   lanes_less, _at_most, _equal       give a Mask
 *   lanes_select(mask, yes, no)
 *   lanes_pick(p, index)               p[index] for indexes below 16; p has 16 items
 *   lanes_gather(p, index)             p[index] for any indexes
 *   lanes_least(a), lanes_most(a)      over the lanes
 *   mask_and, mask_or, mask_first(n), mask_any, mask_bits
 */
#pragma once

#include "base/types.h"

#if defined(__SANITIZE_ADDRESS__) /* forcing instrumented code inline takes the compiler minutes */
#define LANES_INLINE static inline
#else
#define LANES_INLINE static inline __attribute__((always_inline))
#endif
#define KERNEL_JOIN(name, suffix) name##_##suffix
#define KERNEL_EXPAND(name, suffix) KERNEL_JOIN(name, suffix)
#define KERNEL(name) KERNEL_EXPAND(name, LANES_NAME)

#if defined(LANES_AVX512)
#include "base/lanes_avx512.h"
#else
#include "base/lanes_parts.h"
#endif

LANES_INLINE Lanes lanes_counting_from(size_t first)
{
    return lanes_add(lanes_iota(), lanes_splat((int32_t)first));
}

LANES_INLINE Lanes lanes_max(Lanes a, Lanes b)
{
    return lanes_select(lanes_less(a, b), b, a);
}

/* Takes the lowest lane out of a non-empty set from mask_bits. */
LANES_INLINE uint32_t next_lane(uint32_t *bits)
{
    uint32_t lane = (uint32_t)__builtin_ctz(*bits);
    *bits &= *bits - 1;
    return lane;
}
