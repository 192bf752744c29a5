#include "index.h"

static uint32_t power_of_two_within(uint32_t count)
{
    return UINT32_C(1) << (31 - __builtin_clz(count));
}

static uint32_t *bucket_of(const struct index *index, uint64_t key)
{
    uint32_t count = rung_queue_count(&index->buckets);
    uint32_t half = power_of_two_within(count);
    uint32_t position = (uint32_t)rung_mix(key) & (2 * half - 1);
    return rung_queue_at(&index->buckets, position < count ? position : position - half);
}

/* The link that leads to the key's entry, or the 0 at the end of its bucket. */
static uint32_t *link_to(const struct index *index, uint64_t key)
{
    uint32_t *link = bucket_of(index, key);
    while (*link && rung_pool_at(&index->entries, *link)->key != key)
        link = &rung_pool_at(&index->entries, *link)->next;
    return link;
}

static void put_in_bucket(struct index *index, uint32_t number)
{
    struct index_entry *entry = rung_pool_at(&index->entries, number);
    uint32_t *bucket = bucket_of(index, entry->key);
    entry->next = *bucket;
    *bucket = number;
}

/* A new bucket takes its share from one old bucket alone. */
static void add_bucket(struct index *index)
{
    uint32_t count = rung_queue_count(&index->buckets);
    *rung_queue_push(&index->buckets) = 0;
    uint32_t *old = rung_queue_at(&index->buckets, count - power_of_two_within(count));
    uint32_t number = *old;
    *old = 0;
    while (number) {
        uint32_t next = rung_pool_at(&index->entries, number)->next;
        put_in_bucket(index, number);
        number = next;
    }
}

void rung_index_init(void *unit, struct index *index)
{
    rung_queue_init(unit, &index->buckets);
    rung_pool_init(unit, &index->entries);
    *rung_queue_push(&index->buckets) = 0;
}

uint32_t rung_index_find(const struct index *index, uint64_t key)
{
    uint32_t number = *link_to(index, key);
    return number ? rung_pool_at(&index->entries, number)->item : 0;
}

void rung_index_add(struct index *index, uint64_t key, uint32_t item)
{
    uint32_t number = rung_pool_add(&index->entries);
    *rung_pool_at(&index->entries, number) = (struct index_entry){.key = key, .item = item};
    put_in_bucket(index, number);
    if (++index->count > rung_queue_count(&index->buckets) / 2)
        add_bucket(index);
}

void rung_index_remove(struct index *index, uint64_t key)
{
    uint32_t *link = link_to(index, key);
    uint32_t number = *link;
    *link = rung_pool_at(&index->entries, number)->next;
    rung_pool_remove(&index->entries, number);
    index->count--;
}
