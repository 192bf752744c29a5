/* The command log: one line for each command, as docs/dram.md describes it. */
#include "dram.h"

#include <inttypes.h>

void rung_dram_open_log(struct dram *dram)
{
    struct rung_error error;
    dram->output = rung_output_open(dram->log, &error);
    if (dram->output)
        fputs("# tick command channel rank group bank row column\n",
              rung_output_stream(dram->output));
    else
        rung_refuse(dram, "log", "%s", error.text);
}

/* Call it before the command takes effect. */
void rung_dram_log(const struct dram *dram, const struct channel *channel,
                   const struct choice *choice)
{
    static const char *const names[] = {"RD", "WR", "ACT", "PRE", "REF"};
    const struct bank *bank = &channel->banks[choice->bank];
    const struct entry *entry = bank_queue(dram, channel, choice->bank) + choice->position;
    const struct request *request = rung_pool_at(&channel->requests, entry->request);
    bool is_access = choice->command <= WRITE;
    bool closes = is_access && dram->page == CLOSED_PAGE && request->bursts_left == 1;

    FILE *file = rung_output_stream(dram->output);
    fprintf(file, "%" PRIu64 " %s%s %td %u", choice->tick, names[choice->command],
            closes ? "A" : "", channel - dram->channel, bank->rank);
    if (choice->command != REFRESH)
        fprintf(file, " %u %u", bank->group % dram->bank_groups, choice->bank % dram->banks);
    if (is_access || choice->command == ACTIVATE)
        fprintf(file, " %u", request->row);
    if (is_access) {
        uint32_t column = mapping_field(&dram->map, block_of(dram, request), FIELD_COLUMN);
        fprintf(file, " %u", ((column + 1) * dram->block_bursts - request->bursts_left) * dram->BL);
    }
    fputc('\n', file);
}
