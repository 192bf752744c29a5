#include "checker.h"

#include "support/suite.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHANNELS = 4,
    RANKS = 4,
    GROUPS = 8,
    BANKS = 8,
    HISTORY = 128 /* commands, which span more ticks than any rule but tRFC */
};

enum kind {
    ACT = 1,
    PRE = 2,
    RD = 4,
    WR = 8,
    REF = 16
};

enum scope {
    BANK,
    GROUP,
    RANK
};

struct command {
    int64_t tick, channel, rank, group, bank, row;
    enum kind kind;
    bool closes;
};

struct bank {
    bool is_open;
    int64_t row, closable_at;
};

struct channel {
    struct command history[HISTORY];
    uint64_t count;
    int64_t free_at;
    struct rank {
        int64_t refreshes, refreshed_until;
        struct bank banks[GROUPS][BANKS];
    } ranks[RANKS];
};

static int64_t later(int64_t one, int64_t other)
{
    return one > other ? one : other;
}

static bool share(const struct command *one, const struct command *other, enum scope scope)
{
    return one->rank == other->rank && (scope > GROUP || one->group == other->group) &&
           (scope > BANK || one->bank == other->bank);
}

static const char *check_spacing(const struct datasheet *sheet, const struct command *first,
                                 const struct command *second)
{
    const int64_t write_data = sheet->CWL + sheet->BL / 2;
    const struct rule {
        const char *name;
        unsigned first, second;
        enum scope scope;
        int64_t ticks;
    } rules[] = {
        {"tRCD", ACT, RD | WR, BANK, sheet->tRCD},
        {"tRAS", ACT, PRE, BANK, sheet->tRAS},
        {"tRP", PRE, ACT, BANK, sheet->tRP},
        {"tRP", PRE, REF, RANK, sheet->tRP},
        {"tRTP", RD, PRE, BANK, sheet->tRTP},
        {"tWR", WR, PRE, BANK, write_data + sheet->tWR},
        {"tRRD_S", ACT, ACT, RANK, sheet->tRRD_S},
        {"tRRD_L", ACT, ACT, GROUP, sheet->tRRD_L},
        {"tCCD_S", RD | WR, RD | WR, RANK, sheet->tCCD_S},
        {"tCCD_L", RD | WR, RD | WR, GROUP, sheet->tCCD_L},
        {"tWTR_S", WR, RD, RANK, write_data + sheet->tWTR_S},
        {"tWTR_L", WR, RD, GROUP, write_data + sheet->tWTR_L},
    };
    for (const struct rule *rule = rules; rule < rules + sizeof rules / sizeof *rule; rule++) {
        if (first->kind & rule->first && second->kind & rule->second &&
            second->tick < first->tick + rule->ticks && share(first, second, rule->scope))
            return rule->name;
    }
    return NULL;
}

/* A read's rank drives the bus, and for a write the controller does. */
static bool data_collides(const struct datasheet *sheet, const struct command *one,
                          const struct command *other)
{
    if (!(one->kind & (RD | WR)) || !(other->kind & (RD | WR)))
        return false;
    bool same_driver = one->kind == other->kind && (one->kind == WR || one->rank == other->rank);
    int64_t apart = llabs(one->tick + (one->kind == RD ? sheet->CL : sheet->CWL) - other->tick -
                          (other->kind == RD ? sheet->CL : sheet->CWL));
    return apart < sheet->BL / 2 + (same_driver ? 0 : sheet->tRTRS);
}

static const char *check_history(const struct datasheet *sheet, const struct channel *channel,
                                 const struct command *command)
{
    int activations = 0;
    for (uint64_t back = 1; back <= channel->count && back <= HISTORY; back++) {
        const struct command *past = &channel->history[(channel->count - back) % HISTORY];
        const char *rule = past->rank == command->rank ? check_spacing(sheet, past, command) : NULL;
        if (rule)
            return rule;
        if (data_collides(sheet, past, command))
            return "data bus";
        activations += past->kind == ACT && past->rank == command->rank &&
                       command->tick < past->tick + sheet->tFAW;
    }
    return command->kind == ACT && activations >= 4 ? "tFAW" : NULL;
}

static const char *check_state(const struct rank *rank, const struct command *command)
{
    const struct bank *bank = &rank->banks[command->group][command->bank];
    if (command->kind == ACT)
        return bank->is_open ? "bank is open" : NULL;
    if (command->kind != REF && !bank->is_open)
        return "bank is closed";
    if (command->kind != REF)
        return command->kind != PRE && bank->row != command->row ? "wrong row" : NULL;
    for (int number = 0; number < GROUPS * BANKS; number++) {
        if (rank->banks[number / BANKS][number % BANKS].is_open)
            return "bank is open";
    }
    return NULL;
}

static const char *check(const struct datasheet *sheet, const struct channel *channel,
                         const struct command *command)
{
    if (command->tick < channel->free_at)
        return "command bus";
    if (command->tick < channel->ranks[command->rank].refreshed_until)
        return "tRFC";
    /* The standard lets eight refreshes be put off. This allows one. */
    for (int rank = 0; rank < sheet->ranks; rank++) {
        if (sheet->tREFI && channel->ranks[rank].refreshes + 1 < command->tick / sheet->tREFI)
            return "tREFI";
    }
    const char *rule = check_state(&channel->ranks[command->rank], command);
    return rule ? rule : check_history(sheet, channel, command);
}

static void apply(const struct datasheet *sheet, struct channel *channel, struct command command)
{
    struct rank *rank = &channel->ranks[command.rank];
    struct bank *bank = &rank->banks[command.group][command.bank];
    channel->history[channel->count++ % HISTORY] = command;
    channel->free_at = command.tick + 1;
    if (command.kind == ACT) {
        *bank = (struct bank){true, command.row, command.tick + sheet->tRAS};
    } else if (command.kind == REF) {
        rank->refreshes++;
        rank->refreshed_until = command.tick + sheet->tRFC;
    } else if (command.kind == PRE) {
        bank->is_open = false;
    } else {
        int64_t wait = command.kind == RD ? sheet->tRTP : sheet->CWL + sheet->BL / 2 + sheet->tWR;
        bank->closable_at = later(bank->closable_at, command.tick + wait);
    }
    if (command.closes) {
        /* The device precharges by itself, as soon as it may. */
        bank->is_open = false;
        command.kind = PRE;
        command.tick = bank->closable_at;
        channel->history[channel->count++ % HISTORY] = command;
    }
}

static struct command parse(char *line)
{
    static const char *const names[] = {"ACT", "PRE", "RD", "WR", "REF"};
    struct command command = {.tick = strtoll(line, &line, 10)};
    line += strspn(line, " ");
    for (unsigned bit = 0; bit < 5; bit++) {
        if (strncmp(line, names[bit], strlen(names[bit])) == 0)
            command.kind = (enum kind)(1U << bit);
    }
    command.closes = command.kind & (RD | WR) && line[2] == 'A';
    line += strcspn(line, " ");
    int64_t *fields[] = {&command.channel, &command.rank, &command.group, &command.bank,
                         &command.row};
    for (int field = 0; field < 5; field++)
        *fields[field] = strtoll(line, &line, 10);
    if (!command.kind || command.channel >= CHANNELS || command.rank >= RANKS ||
        command.group >= GROUPS || command.bank >= BANKS)
        ck_abort_msg("cannot read the command of tick %ld", (long)command.tick);
    return command;
}

struct verdict check_log(const char *path, const struct datasheet *sheet)
{
    FILE *file = fopen(path, "r");
    ck_assert_ptr_nonnull(file);
    struct channel *channels = calloc(CHANNELS, sizeof *channels);
    struct verdict verdict = {.rule = ""};
    for (char line[200]; !*verdict.rule && fgets(line, sizeof line, file);) {
        verdict.line++;
        if (line[0] == '#')
            continue;
        struct command command = parse(line);
        const char *rule = check(sheet, &channels[command.channel], &command);
        verdict.rule = rule ? rule : "";
        apply(sheet, &channels[command.channel], command);
        verdict.reads += command.kind == RD;
        verdict.writes += command.kind == WR;
        verdict.refreshes += command.kind == REF;
    }
    free(channels);
    fclose(file);
    return verdict;
}
