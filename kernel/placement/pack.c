#include "placement/pack.h"

#include <stdlib.h>

/* A piece under this part of a cluster's share is sand: it fills whatever gaps the others leave. */
static const double SAND = 1.0 / 64;
static const double TOLERANCE = 1.02;

struct item {
    double weight;
    uint32_t piece;
};

struct packing {
    struct item *items; /* heaviest first */
    double *loads;
    uint32_t item_count, clusters;
};

static int heaviest_first(const void *left, const void *right)
{
    const struct item *one = left;
    const struct item *other = right;
    if (one->weight != other->weight)
        return one->weight > other->weight ? -1 : 1;
    return (one->piece > other->piece) - (one->piece < other->piece);
}

/* Takes the pieces that weigh `least` or more. */
static bool packing_init(struct packing *packing, const double *weights, uint32_t count,
                         uint32_t clusters, double least)
{
    *packing = (struct packing){
        .items = malloc((count + (size_t)1) * sizeof *packing->items),
        .loads = calloc(clusters, sizeof *packing->loads),
        .clusters = clusters,
    };
    if (!packing->items || !packing->loads)
        return false;
    for (uint32_t piece = 0; piece < count; piece++)
        if (weights[piece] >= least)
            packing->items[packing->item_count++] = (struct item){weights[piece], piece};
    qsort(packing->items, packing->item_count, sizeof *packing->items, heaviest_first);
    return true;
}

static void packing_finish(struct packing *packing)
{
    free(packing->items);
    free(packing->loads);
}

static uint32_t lightest_cluster(const struct packing *packing)
{
    uint32_t lightest = 0;
    for (uint32_t cluster = 1; cluster < packing->clusters; cluster++)
        if (packing->loads[cluster] < packing->loads[lightest])
            lightest = cluster;
    return lightest;
}

static double heaviest_load(const double *loads, uint32_t clusters)
{
    double heaviest = 0;
    for (uint32_t cluster = 0; cluster < clusters; cluster++)
        heaviest = loads[cluster] > heaviest ? loads[cluster] : heaviest;
    return heaviest;
}

/* An item stays in its cluster, if it has one and fits under `limit`, or joins the lightest. */
static double deal(struct packing *packing, uint32_t *cluster_of, double limit)
{
    for (uint32_t cluster = 0; cluster < packing->clusters; cluster++)
        packing->loads[cluster] = 0;
    for (uint32_t i = 0; i < packing->item_count; i++) {
        struct item item = packing->items[i];
        bool stays = cluster_of && packing->loads[cluster_of[item.piece]] + item.weight <= limit;
        uint32_t cluster = stays ? cluster_of[item.piece] : lightest_cluster(packing);
        packing->loads[cluster] += item.weight;
        if (cluster_of)
            cluster_of[item.piece] = cluster;
    }
    return heaviest_load(packing->loads, packing->clusters);
}

bool rung_pack_peak(const double *weights, uint32_t count, uint32_t clusters, double *peak)
{
    double share = 0;
    for (uint32_t piece = 0; piece < count; piece++)
        share += weights[piece];
    share /= clusters;

    struct packing packing;
    bool ready = packing_init(&packing, weights, count, clusters, share * SAND);
    double load = ready ? deal(&packing, NULL, 0) : 0;
    *peak = load > share ? load : share;
    packing_finish(&packing);
    return ready;
}

static bool measure_peak(const double *weights, uint32_t count, uint32_t clusters,
                         const uint32_t *cluster_of, double *peak)
{
    double *loads = calloc(clusters, sizeof *loads);
    if (!loads)
        return false;
    for (uint32_t piece = 0; piece < count; piece++)
        loads[cluster_of[piece]] += weights[piece];
    *peak = heaviest_load(loads, clusters);
    free(loads);
    return true;
}

bool rung_pack_repair(const double *weights, uint32_t count, uint32_t clusters,
                      uint32_t *cluster_of)
{
    double possible = 0;
    double actual = 0;
    if (!rung_pack_peak(weights, count, clusters, &possible) ||
        !measure_peak(weights, count, clusters, cluster_of, &actual))
        return false;
    double limit = possible * TOLERANCE;
    if (actual <= limit)
        return true;

    struct packing packing;
    bool ready = packing_init(&packing, weights, count, clusters, 0);
    /* If moving only the pieces that overflow is not enough, none keeps its place. */
    if (ready && deal(&packing, cluster_of, limit) > limit)
        deal(&packing, cluster_of, 0);
    packing_finish(&packing);
    return ready;
}
