#include "patterns.h"

#include <math.h>
#include <rung/random.h>

enum {
    FEISTEL_ROUNDS = 6
};

/* Nodes in one row are taken for a square, so that a data centre can transpose too. */
static uint32_t square_side(struct rung_grid grid)
{
    return grid.width == grid.nodes ? (uint32_t)sqrt(grid.nodes) : grid.width;
}

static uint32_t address_bits(uint32_t nodes)
{
    return nodes > 1 ? 32 - (uint32_t)__builtin_clz(nodes - 1) : 0;
}

const char *rung_pattern_lacks(enum rung_pattern pattern, struct rung_grid grid)
{
    bool moves_bits = pattern == RUNG_PATTERN_BITREV || pattern == RUNG_PATTERN_SHUFFLE;
    bool moves_in_grid = pattern == RUNG_PATTERN_TORNADO || pattern == RUNG_PATTERN_NEIGHBOR;
    if (moves_bits && (grid.nodes & (grid.nodes - 1)))
        return "a number of nodes that is a power of two";
    if (moves_in_grid && grid.nodes % grid.width)
        return "a grid with whole rows";
    if (pattern == RUNG_PATTERN_TRANSPOSE &&
        (uint64_t)square_side(grid) * square_side(grid) != grid.nodes)
        return "a square grid";
    return NULL;
}

static uint32_t reverse_bits(uint32_t value, uint32_t bits)
{
    uint32_t reversed = 0;
    for (uint32_t i = 0; i < bits; i++)
        reversed = reversed << 1 | (value >> i & 1);
    return reversed;
}

static uint32_t move_in_grid(struct rung_grid grid, uint32_t source, uint32_t right, uint32_t up)
{
    uint32_t height = grid.nodes / grid.width;
    return (source % grid.width + right) % grid.width +
           (source / grid.width + up) % height * grid.width;
}

/*
 * A keyed shuffle of the nodes that needs no table: a Feistel network on their bits, repeated
 * until it gives a node. Its rounds in reverse order undo it.
 */
static uint32_t shuffle(uint32_t value, uint32_t nodes, uint32_t seed, bool undoes)
{
    uint32_t half_bits = (address_bits(nodes) + 1) / 2;
    uint32_t mask = (1U << half_bits) - 1;
    do {
        uint32_t halves[2] = {value & mask, value >> half_bits};
        for (uint32_t i = 0; i < FEISTEL_ROUNDS; i++) {
            uint32_t round = undoes ? FEISTEL_ROUNDS - 1 - i : i;
            uint64_t key = rung_mix((uint64_t)seed * FEISTEL_ROUNDS + round + 1);
            halves[round % 2] ^= (uint32_t)rung_mix(key + halves[1 - round % 2]) & mask;
        }
        value = halves[1] << half_bits | halves[0];
    } while (value >= nodes);
    return value;
}

/* Each node sends to the next in a shuffled circle, so none sends to itself. */
static uint32_t next_in_circle(uint32_t source, uint32_t nodes, uint32_t seed)
{
    return shuffle((shuffle(source, nodes, seed, false) + 1) % nodes, nodes, seed, true);
}

uint32_t rung_pattern_partner(enum rung_pattern pattern, struct rung_grid grid, uint32_t source,
                              uint32_t seed)
{
    switch (pattern) {
    case RUNG_PATTERN_TRANSPOSE:
        return source / square_side(grid) + source % square_side(grid) * square_side(grid);
    case RUNG_PATTERN_BITCOMP:
        return grid.nodes - 1 - source;
    case RUNG_PATTERN_BITREV:
        return reverse_bits(source, address_bits(grid.nodes));
    case RUNG_PATTERN_SHUFFLE:
        return 2 * source % grid.nodes + 2 * source / grid.nodes;
    case RUNG_PATTERN_TORNADO:
        return move_in_grid(grid, source, (grid.width - 1) / 2, (grid.nodes / grid.width - 1) / 2);
    case RUNG_PATTERN_NEIGHBOR:
        return move_in_grid(grid, source, 1, 1);
    case RUNG_PATTERN_PERMUTATION:
        return next_in_circle(source, grid.nodes, seed);
    default:
        return RUNG_NONE;
    }
}
