/* The operations of base/lanes.h in several narrower registers: two for AVX2, and four for the plain
 * path. The plain path uses only the compiler's generic vectors, which become NEON or SSE2. */
#pragma once

#include <string.h>

#if defined(LANES_AVX2)
#include <immintrin.h>
enum { PART_LANES = 8 };
#else
enum { PART_LANES = 4 };
#endif
enum { PARTS = LANES / PART_LANES };

typedef int32_t Part __attribute__((vector_size(4 * PART_LANES)));
typedef uint32_t UnsignedPart __attribute__((vector_size(4 * PART_LANES)));
typedef uint16_t HalfLanes __attribute__((vector_size(4 * PART_LANES)));
typedef uint16_t NarrowPart __attribute__((vector_size(2 * PART_LANES)));

typedef struct {
    Part part[PARTS];
} Lanes;
typedef Lanes Mask; /* each lane is all ones or all zeros */

#define EACH_PART _Pragma("GCC unroll 4") for (size_t p = 0; p < PARTS; p++)
#define RETURN_PARTS(expression)                                                                                       \
    Lanes result;                                                                                                      \
    EACH_PART result.part[p] = (Part)(expression);                                                                     \
    return result

#if defined(LANES_AVX2)

LANES_INLINE Part part_select(Part mask, Part yes, Part no)
{
    return (Part)_mm256_blendv_ps((__m256)no, (__m256)yes, (__m256)mask);
}

LANES_INLINE Part part_min(Part a, Part b)
{
    return (Part)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

LANES_INLINE Part part_min_halves(Part a, Part b)
{
    return (Part)_mm256_min_epu16((__m256i)a, (__m256i)b);
}

LANES_INLINE uint32_t part_bits(Part mask)
{
    return (uint32_t)_mm256_movemask_ps((__m256)mask);
}

LANES_INLINE Part part_widen(const uint16_t *items)
{
    return (Part)_mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)items));
}

LANES_INLINE Part part_load_where(const int32_t *items, Part mask)
{
    return (Part)_mm256_maskload_epi32(items, (__m256i)mask);
}

LANES_INLINE Part part_gather(const int32_t *items, Part index)
{
    return (Part)_mm256_i32gather_epi32(items, (__m256i)index, 4);
}

LANES_INLINE Part part_pick(const int32_t *items, Part index)
{
    __m256i low = _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const __m256i *)items), (__m256i)index);
    __m256i high = _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const __m256i *)items + 1), (__m256i)index);
    return part_select((Part)((UnsignedPart)index << 28), (Part)high, (Part)low);
}

LANES_INLINE uint32_t part_pack(uint32_t *items, Part mask, Part a)
{
    uint64_t bytes = _pdep_u64(part_bits(mask), 0x0101010101010101) * 0xff;
    __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((int64_t)_pext_u64(0x0706050403020100, bytes)));
    _mm256_storeu_si256((__m256i *)items, _mm256_permutevar8x32_epi32((__m256i)a, order));
    return (uint32_t)__builtin_popcount(part_bits(mask));
}

LANES_INLINE int32_t part_least(Part a)
{
    a = part_min(a, __builtin_shufflevector(a, a, 4, 5, 6, 7, 0, 1, 2, 3));
    a = part_min(a, __builtin_shufflevector(a, a, 2, 3, 0, 1, 6, 7, 4, 5));
    return part_min(a, __builtin_shufflevector(a, a, 1, 0, 3, 2, 5, 4, 7, 6))[0];
}

LANES_INLINE Part part_iota(void)
{
    return (Part){0, 1, 2, 3, 4, 5, 6, 7};
}

LANES_INLINE void lower_u16(void *items, const uint16_t *others, uint16_t more)
{
    __m256i sums = _mm256_adds_epu16(_mm256_loadu_si256((const __m256i *)others), _mm256_set1_epi16((int16_t)more));
    _mm256_storeu_si256(items, _mm256_min_epu16(_mm256_loadu_si256(items), sums));
}

#else

LANES_INLINE Part part_select(Part mask, Part yes, Part no)
{
    return (yes & mask) | (no & ~mask);
}

LANES_INLINE Part part_min(Part a, Part b)
{
    return part_select(a < b, a, b);
}

LANES_INLINE Part part_min_halves(Part a, Part b)
{
    return part_select((Part)((HalfLanes)a < (HalfLanes)b), a, b);
}

LANES_INLINE uint32_t part_bits(Part mask)
{
    Part bits = mask & (Part){1, 2, 4, 8};
    bits |= __builtin_shufflevector(bits, bits, 2, 3, 0, 1);
    return (uint32_t)(bits[0] | bits[1]);
}

LANES_INLINE Part part_widen(const uint16_t *items)
{
    NarrowPart narrow;
    memcpy(&narrow, items, sizeof narrow);
    return __builtin_convertvector(narrow, Part);
}

LANES_INLINE Part part_load_where(const int32_t *items, Part mask)
{
    return (Part){mask[0] ? items[0] : 0, mask[1] ? items[1] : 0, mask[2] ? items[2] : 0, mask[3] ? items[3] : 0};
}

LANES_INLINE Part part_gather(const int32_t *items, Part index)
{
    return (Part){items[index[0]], items[index[1]], items[index[2]], items[index[3]]};
}

LANES_INLINE Part part_pick(const int32_t *items, Part index)
{
    return part_gather(items, index);
}

LANES_INLINE uint32_t part_pack(uint32_t *items, Part mask, Part a)
{
    uint32_t count = 0;
    for (int lane = 0; lane < PART_LANES; lane++) {
        items[count] = (uint32_t)a[lane];
        count -= (uint32_t)mask[lane];
    }
    return count;
}

LANES_INLINE int32_t part_least(Part a)
{
    a = part_min(a, __builtin_shufflevector(a, a, 2, 3, 0, 1));
    return a[0] < a[1] ? a[0] : a[1];
}

LANES_INLINE Part part_iota(void)
{
    return (Part){0, 1, 2, 3};
}

LANES_INLINE void lower_u16(void *items, const uint16_t *others, uint16_t more)
{
    for (size_t first = 0; first < LANES; first += sizeof(HalfLanes) / sizeof *others) {
        HalfLanes old, sums;
        memcpy(&old, (uint16_t *)items + first, sizeof old);
        memcpy(&sums, others + first, sizeof sums);
        sums += more;
        sums |= (HalfLanes)(sums < more);
        Part least = part_min_halves((Part)old, (Part)sums);
        memcpy((uint16_t *)items + first, &least, sizeof least);
    }
}

#endif

#define LANES_BINARY(name, expression)                                                                                 \
    LANES_INLINE Lanes name(Lanes a, Lanes b)                                                                          \
    {                                                                                                                  \
        RETURN_PARTS(expression);                                                                                      \
    }

/* Unsigned, so that lanes whose result is not used may wrap around. */
LANES_BINARY(lanes_add, (UnsignedPart)a.part[p] + (UnsignedPart)b.part[p])
LANES_BINARY(lanes_sub, (UnsignedPart)a.part[p] - (UnsignedPart)b.part[p])
LANES_BINARY(lanes_mul, (UnsignedPart)a.part[p] * (UnsignedPart)b.part[p])
LANES_BINARY(lanes_min, part_min(a.part[p], b.part[p]))
LANES_BINARY(lanes_min_halves, part_min_halves(a.part[p], b.part[p]))
LANES_BINARY(lanes_and, a.part[p] & b.part[p])
LANES_BINARY(lanes_or, a.part[p] | b.part[p])
LANES_BINARY(lanes_less, a.part[p] < b.part[p])
LANES_BINARY(lanes_at_most, a.part[p] <= b.part[p])
LANES_BINARY(lanes_equal, a.part[p] == b.part[p])
LANES_BINARY(mask_and, a.part[p] & b.part[p])
LANES_BINARY(mask_or, a.part[p] | b.part[p])

LANES_INLINE Lanes lanes_splat(int32_t value)
{
    RETURN_PARTS((Part){0} + value);
}

LANES_INLINE Lanes lanes_iota(void)
{
    RETURN_PARTS(part_iota() + (int32_t)(p * PART_LANES));
}

LANES_INLINE Mask mask_first(uint32_t count)
{
    return lanes_less(lanes_iota(), lanes_splat((int32_t)count));
}

LANES_INLINE bool mask_any(Mask mask)
{
    Part any = {0};
    EACH_PART any |= mask.part[p];
    return part_bits(any) != 0;
}

LANES_INLINE uint32_t mask_bits(Mask mask)
{
    uint32_t bits = 0;
    EACH_PART bits |= part_bits(mask.part[p]) << (p * PART_LANES);
    return bits;
}

LANES_INLINE Part part_load(const int32_t *items)
{
    Part part;
    memcpy(&part, items, sizeof part);
    return part;
}

LANES_INLINE Lanes lanes_load(const void *items)
{
    RETURN_PARTS(part_load((const int32_t *)items + p * PART_LANES));
}

LANES_INLINE Lanes lanes_load_first(const void *items, uint32_t count)
{
    Mask wanted = mask_first(count);
    RETURN_PARTS(part_load_where((const int32_t *)items + p * PART_LANES, wanted.part[p]));
}

LANES_INLINE Lanes lanes_load_u16(const uint16_t *items)
{
    RETURN_PARTS(part_widen(items + p * PART_LANES));
}

LANES_INLINE void part_store(int32_t *items, Part part)
{
    memcpy(items, &part, sizeof part);
}

LANES_INLINE void lanes_store(void *items, Lanes a)
{
    EACH_PART part_store((int32_t *)items + p * PART_LANES, a.part[p]);
}

LANES_INLINE uint32_t lanes_pack(uint32_t *items, Mask mask, Lanes a)
{
    uint32_t count = 0;
    EACH_PART count += part_pack(items + count, mask.part[p], a.part[p]);
    return count;
}

LANES_INLINE Lanes lanes_shift_left(Lanes a, uint32_t bits)
{
    RETURN_PARTS((UnsignedPart)a.part[p] << bits);
}

LANES_INLINE Lanes lanes_shift_right(Lanes a, uint32_t bits)
{
    RETURN_PARTS((UnsignedPart)a.part[p] >> bits);
}

LANES_INLINE Lanes lanes_select(Mask mask, Lanes yes, Lanes no)
{
    RETURN_PARTS(part_select(mask.part[p], yes.part[p], no.part[p]));
}

LANES_INLINE Lanes lanes_pick(const int32_t *items, Lanes index)
{
    RETURN_PARTS(part_pick(items, index.part[p]));
}

LANES_INLINE Lanes lanes_gather(const void *items, Lanes index)
{
    RETURN_PARTS(part_gather(items, index.part[p]));
}

LANES_INLINE int32_t lanes_least(Lanes a)
{
    Part least = a.part[0];
    EACH_PART least = part_min(least, a.part[p]);
    return part_least(least);
}

LANES_INLINE int32_t lanes_most(Lanes a)
{
    return ~lanes_least(lanes_sub(lanes_splat(-1), a));
}
