/*
 * TAGE: a bimodal base, and tagged tables that look at geometrically longer histories. The table
 * with the longest matching history provides the prediction.
 *
 * Hardware folds each history with shift registers. One multiplication mixes it as well, and is far
 * cheaper on the host.
 */
#include "counter.h"

#include <rung/predictor.h>

enum {
    TABLES = 4,
    TABLE_SHRINK = 2, /* a tagged table has a quarter of the base's entries */
    TAG_BITS = 11,
    BASE_BITS = 2,
    COUNTER_BITS = 3,
    TRUST_BITS = 4,
    USEFUL_MAX = 3,
    AGEING_PERIOD = 1 << 18,
};

struct entry {
    uint16_t tag; /* 0 if the entry is empty */
    int8_t counter;
    uint8_t useful;
};

struct tage {
    uint64_t recent, older; /* 128 outcomes */
    uint32_t branches;
    int8_t trust_in_alternative; /* over a provider that is new */

    /* What `predict` found. */
    bool prediction, alternative;
    uint8_t matches; /* a bit for each table */
    uint32_t positions[TABLES];
    uint16_t tags[TABLES];

    struct entry entries[]; /* the tagged tables; the base's counters follow */
};

static size_t tagged_entries(uint32_t bits)
{
    return (size_t)TABLES << (bits - TABLE_SHRINK);
}

static size_t state_size(uint32_t bits)
{
    return sizeof(struct tage) + tagged_entries(bits) * sizeof(struct entry) + ((size_t)1 << bits);
}

static int8_t *base_counter(struct tage *tage, uint32_t bits, uint64_t address)
{
    return (int8_t *)&tage->entries[tagged_entries(bits)] + low_bits(branch_key(address), bits);
}

static uint32_t longest(uint32_t matches)
{
    return 31 - (uint32_t)__builtin_clz(matches);
}

static struct entry *entry_in(struct tage *tage, uint32_t table)
{
    return &tage->entries[tage->positions[table]];
}

static bool is_new(const struct entry *entry)
{
    return entry->useful == 0 && (entry->counter == 0 || entry->counter == -1);
}

static uint32_t look_up(struct tage *tage, uint32_t bits, uint64_t address)
{
    const uint64_t golden = UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t histories[TABLES] = {
        tage->recent & ((UINT64_C(1) << 5) - 1),
        tage->recent & ((UINT64_C(1) << 15) - 1),
        tage->recent & ((UINT64_C(1) << 44) - 1),
        rung_mix(tage->recent ^ rung_mix(tage->older)),
    };
    uint32_t index_bits = bits - TABLE_SHRINK, matches = 0;
    uint64_t key = rung_mix(address);
    for (uint32_t table = 0; table < TABLES; table++) {
        uint64_t hash = (key ^ histories[table]) * golden;
        uint32_t position = table << index_bits | (uint32_t)(hash >> (64 - index_bits));
        uint16_t tag = (uint16_t)(low_bits(hash >> 31, TAG_BITS) + 1);
        tage->positions[table] = position;
        tage->tags[table] = tag;
        matches |= (uint32_t)(tage->entries[position].tag == tag) << table;
    }
    return matches;
}

static bool predict(void *state, uint32_t bits, uint64_t address)
{
    struct tage *tage = state;
    uint32_t matches = look_up(tage, bits, address);
    tage->matches = (uint8_t)matches;
    tage->prediction = tage->alternative = *base_counter(tage, bits, address) >= 0;
    if (!matches)
        return tage->prediction;
    const struct entry *provider = entry_in(tage, longest(matches));
    uint32_t shorter = matches ^ 1U << longest(matches);
    if (shorter)
        tage->alternative = entry_in(tage, longest(shorter))->counter >= 0;
    bool defers = is_new(provider) && tage->trust_in_alternative >= 0;
    return tage->prediction = defers ? tage->alternative : provider->counter >= 0;
}

/* Takes an entry that is of no use in a table from `first` on, or else wears them all down. */
static void allocate(struct tage *tage, uint32_t first, bool taken)
{
    for (uint32_t table = first; table < TABLES; table++) {
        if (entry_in(tage, table)->useful == 0) {
            *entry_in(tage, table) = (struct entry){tage->tags[table], taken ? 0 : -1, 0};
            return;
        }
    }
    for (uint32_t table = first; table < TABLES; table++)
        entry_in(tage, table)->useful--;
}

static void train_provider(struct tage *tage, bool taken)
{
    uint32_t table = longest(tage->matches);
    struct entry *provider = entry_in(tage, table);
    bool own = provider->counter >= 0;
    if (own != tage->alternative) {
        if (is_new(provider))
            counter_move(&tage->trust_in_alternative, own != taken, TRUST_BITS);
        if (own == taken && provider->useful < USEFUL_MAX)
            provider->useful++;
        else if (own != taken && provider->useful > 0)
            provider->useful--;
    }
    counter_move(&provider->counter, taken, COUNTER_BITS);
    if (own != taken && tage->prediction != taken)
        allocate(tage, table + 1, taken);
}

static void train(void *state, uint32_t bits, uint64_t address, bool taken)
{
    struct tage *tage = state;
    if (tage->matches) {
        train_provider(tage, taken);
    } else {
        counter_move(base_counter(tage, bits, address), taken, BASE_BITS);
        if (tage->prediction != taken)
            allocate(tage, 0, taken);
    }
    if (++tage->branches % AGEING_PERIOD == 0) {
        for (size_t i = 0; i < tagged_entries(bits); i++)
            tage->entries[i].useful /= 2;
    }
    tage->older = tage->older << 1 | tage->recent >> 63;
    tage->recent = tage->recent << 1 | taken;
}

static const struct rung_predictor tage = {state_size, predict, train};
RUNG_EXTENSION(tage, RUNG_PREDICTOR, "tage",
               "Tagged tables over the last 5, 15, 44 and 128 branches");
