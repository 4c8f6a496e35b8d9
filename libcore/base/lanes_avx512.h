/* The operations of base/lanes.h in one AVX-512 register. */
#pragma once

#include <immintrin.h>

typedef __m512i Lanes;
typedef __mmask16 Mask;

#define LANES_BINARY(Result, name, intrinsic)                                                                          \
    LANES_INLINE Result name(Lanes a, Lanes b)                                                                         \
    {                                                                                                                  \
        return intrinsic(a, b);                                                                                        \
    }

LANES_BINARY(Lanes, lanes_add, _mm512_add_epi32)
LANES_BINARY(Lanes, lanes_sub, _mm512_sub_epi32)
LANES_BINARY(Lanes, lanes_mul, _mm512_mullo_epi32)
LANES_BINARY(Lanes, lanes_min, _mm512_min_epi32)
LANES_BINARY(Lanes, lanes_min_halves, _mm512_min_epu16)
LANES_BINARY(Lanes, lanes_and, _mm512_and_epi32)
LANES_BINARY(Lanes, lanes_or, _mm512_or_epi32)
LANES_BINARY(Mask, lanes_less, _mm512_cmplt_epi32_mask)
LANES_BINARY(Mask, lanes_at_most, _mm512_cmple_epi32_mask)
LANES_BINARY(Mask, lanes_equal, _mm512_cmpeq_epi32_mask)

LANES_INLINE Mask mask_and(Mask a, Mask b)
{
    return _kand_mask16(a, b);
}

LANES_INLINE Mask mask_or(Mask a, Mask b)
{
    return _kor_mask16(a, b);
}

LANES_INLINE Mask mask_first(uint32_t count)
{
    return (Mask)_bzhi_u32(0xffff, count < LANES ? count : LANES);
}

LANES_INLINE bool mask_any(Mask mask)
{
    return mask != 0;
}

LANES_INLINE uint32_t mask_bits(Mask mask)
{
    return mask;
}

LANES_INLINE Lanes lanes_splat(int32_t value)
{
    return _mm512_set1_epi32(value);
}

LANES_INLINE Lanes lanes_iota(void)
{
    return _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

LANES_INLINE Lanes lanes_load(const void *items)
{
    return _mm512_loadu_si512(items);
}

LANES_INLINE Lanes lanes_load_first(const void *items, uint32_t count)
{
    return _mm512_maskz_loadu_epi32(mask_first(count), items);
}

LANES_INLINE Lanes lanes_load_u16(const uint16_t *items)
{
    return _mm512_cvtepu16_epi32(_mm256_loadu_si256((const __m256i *)items));
}

LANES_INLINE void lower_u16(void *items, const uint16_t *others, uint16_t more)
{
    __m256i sums = _mm256_adds_epu16(_mm256_loadu_si256((const __m256i *)others), _mm256_set1_epi16((int16_t)more));
    _mm256_storeu_si256(items, _mm256_min_epu16(_mm256_loadu_si256(items), sums));
}

LANES_INLINE void lanes_store(void *items, Lanes a)
{
    _mm512_storeu_si512(items, a);
}

LANES_INLINE uint32_t lanes_pack(uint32_t *items, Mask mask, Lanes a)
{
    lanes_store(items, _mm512_mask_compress_epi32(a, mask, a));
    return (uint32_t)__builtin_popcount(mask);
}

LANES_INLINE Lanes lanes_shift_left(Lanes a, uint32_t bits)
{
    return _mm512_slli_epi32(a, bits);
}

LANES_INLINE Lanes lanes_shift_right(Lanes a, uint32_t bits)
{
    return _mm512_srli_epi32(a, bits);
}

LANES_INLINE Lanes lanes_select(Mask mask, Lanes yes, Lanes no)
{
    return _mm512_mask_mov_epi32(no, mask, yes);
}

LANES_INLINE Lanes lanes_pick(const int32_t *items, Lanes index)
{
    return _mm512_permutexvar_epi32(index, lanes_load(items));
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wsign-conversion" /* inside the intrinsic, when it is a macro */
LANES_INLINE Lanes lanes_gather(const void *items, Lanes index)
{
    return _mm512_i32gather_epi32(index, items, 4);
}
#pragma GCC diagnostic pop

LANES_INLINE int32_t lanes_least(Lanes a)
{
    return _mm512_reduce_min_epi32(a);
}

LANES_INLINE int32_t lanes_most(Lanes a)
{
    return _mm512_reduce_max_epi32(a);
}
