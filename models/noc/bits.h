/* Sets of up to 64 ports or VCs, and the round-robin arbiter that chooses from one. */
#ifndef MODELS_NOC_BITS_H
#define MODELS_NOC_BITS_H

#include "flit.h"

RUNG_INLINE uint64_t bit(uint32_t member)
{
    return UINT64_C(1) << member;
}

RUNG_INLINE uint64_t bit_if(bool condition, uint32_t member)
{
    return (uint64_t)condition << member;
}

/* `count` is at least 1. */
RUNG_INLINE uint64_t bit_range(uint32_t first, uint32_t count)
{
    return UINT64_MAX >> (64 - count) % 64 << first;
}

RUNG_INLINE uint32_t lowest_bit(uint64_t set)
{
    return (uint32_t)__builtin_ctzll(set);
}

RUNG_INLINE uint32_t highest_bit(uint64_t set)
{
    return 63 - (uint32_t)__builtin_clzll(set);
}

RUNG_INLINE uint32_t fewer(uint32_t one, uint32_t other)
{
    return one < other ? one : other;
}

/* Declares `member` and visits, in ascending order, what the set holds now. No `break`. */
#define for_each_bit(member, set)                                                           \
    for (uint64_t member##_rest = (set); member##_rest; member##_rest &= member##_rest - 1) \
        for (uint32_t member = lowest_bit(member##_rest), member##_once = 1; member##_once; \
             member##_once = 0)

/* The first request at or after `turn`, going round. There must be one. */
RUNG_INLINE uint32_t round_robin(uint64_t requests, uint32_t turn)
{
    uint64_t rotated = requests >> (turn % 64) | requests << (-turn % 64);
    return (turn + lowest_bit(rotated)) % 64;
}

/* The VCs of a range that a packet may use. Packets that share one VC cannot pass each other. */
RUNG_INLINE uint64_t usable_vcs(const struct noc_packet *packet, uint32_t first, uint32_t count)
{
    if (packet->is_ordered)
        return bit(first + (uint32_t)rung_scale(noc_pair_hash(packet), count));
    return bit_range(first, count);
}

#endif
