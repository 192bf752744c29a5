#include "ranks/post.h"

#include "ranks/messages.h"

#include <stdlib.h>

bool rung_post_init(struct rung_post *post, struct rung_ranks *ranks, const bool *is_neighbour)
{
    *post = (struct rung_post){ranks, calloc(ranks->count, sizeof *post->neighbours), 0};
    /* Each rank starts with the one after it, so that not all send to the same one at once. */
    for (uint32_t distance = 1; post->neighbours && distance < ranks->count; distance++) {
        uint32_t rank = (ranks->self + distance) % ranks->count;
        if (is_neighbour[rank])
            post->neighbours[post->count++].rank = rank;
    }
    return post->neighbours != NULL;
}

void rung_post_finish(struct rung_post *post)
{
    for (uint32_t i = 0; i < post->count; i++) {
        free(post->neighbours[i].out.words);
        free(post->neighbours[i].in.words);
    }
    free(post->neighbours);
}

static void make_room(struct rung_ranks *ranks, struct rung_postbag *bag, size_t words)
{
    if (words <= bag->capacity)
        return;
    bag->capacity = words + words / 2;
    bag->words = rung_ranks_resize(ranks, bag->words, bag->capacity * sizeof *bag->words);
}

uint64_t *rung_post_extend(struct rung_post *post, struct rung_neighbour *neighbour, size_t count)
{
    struct rung_postbag *bag = &neighbour->out;
    make_room(post->ranks, bag, bag->used + count);
    bag->used += count;
    return bag->words + bag->used - count;
}

void rung_post_send(struct rung_post *post)
{
    for (uint32_t i = 0; i < post->count; i++) {
        struct rung_neighbour *neighbour = &post->neighbours[i];
        struct rung_postbag *out = &neighbour->out;
        struct rung_envelope to = {neighbour->rank, RUNG_TAG_WINDOW, out->used * sizeof(uint64_t)};
        out->ticket = post->ranks->send(post->ranks, to, out->words);
        out->state = RUNG_BAG_UNDER_WAY;
        neighbour->in.state = RUNG_BAG_AWAITED;
    }
}

static void look_for_message(struct rung_ranks *ranks, struct rung_neighbour *neighbour)
{
    struct rung_postbag *in = &neighbour->in;
    struct rung_envelope from = {neighbour->rank, RUNG_TAG_WINDOW, 0};
    if (in->state != RUNG_BAG_AWAITED || !ranks->probe(ranks, &from))
        return;
    in->used = from.size / sizeof(uint64_t);
    make_room(ranks, in, in->used + 1);
    in->ticket = ranks->receive(ranks, from, in->words);
    in->state = RUNG_BAG_UNDER_WAY;
}

static bool is_home(struct rung_ranks *ranks, struct rung_postbag *bag)
{
    if (bag->state == RUNG_BAG_UNDER_WAY && ranks->is_done(ranks, &bag->ticket))
        bag->state = RUNG_BAG_HOME;
    return bag->state == RUNG_BAG_HOME;
}

bool rung_post_poll(struct rung_post *post)
{
    bool is_complete = true;
    for (uint32_t i = 0; i < post->count; i++) {
        struct rung_neighbour *neighbour = &post->neighbours[i];
        look_for_message(post->ranks, neighbour);
        is_complete &= is_home(post->ranks, &neighbour->in);
        is_complete &= is_home(post->ranks, &neighbour->out);
    }
    return is_complete;
}

void rung_post_collect(struct rung_post *post)
{
    for (struct rung_patience patience = {0}; !rung_post_poll(post);)
        rung_patience_spend(&patience);
    for (uint32_t i = 0; i < post->count; i++)
        post->neighbours[i].out.used = 0;
}
