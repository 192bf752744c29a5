/* `rung verify`: runs a topology in ways that must not matter, and says where two runs differ. */
#include "common/number.h"
#include "model.h"

#include <rung/result.h>
#include <rung/verify.h>
#include <string.h>

enum {
    LINE_WIDTH = 80
};

enum {
    SET,
    PLUGIN,
    MODE,
    INTERVAL,
    CYCLES,
    WARMUP,
    SEED,
    THREADS,
    ONLY
};

static const struct option_row options[] = {
    [SET] = SET_OPTION,
    [PLUGIN] = PLUGIN_OPTION,
    [MODE] = MODE_OPTION,
    [INTERVAL] = INTERVAL_OPTION,
    [CYCLES] = CYCLES_OPTION,
    [WARMUP] = WARMUP_OPTION,
    [SEED] = SEED_OPTION,
    [THREADS] = {"--threads", OPTION_NUMBER, "N", "Use N workers in the parallel trials", .min = 2,
                 .max = RUNG_THREADS_MAX, .preset = 3},
    [ONLY] = {"--only", OPTION_CHOICE, "TRIAL", "Make just this trial", .choice = rung_trial_name,
              .preset = NO_PRESET},
};

static void print_paragraph(const char *text)
{
    for (size_t column = 0; *text; text += strspn(text, " ")) {
        size_t length = strcspn(text, " ");
        bool fits = column + 1 + length <= LINE_WIDTH;
        if (column)
            putchar(fits ? ' ' : '\n');
        column = (fits && column ? column + 1 : 0) + length;
        printf("%.*s", (int)length, text);
        text += length;
    }
    putchar('\n');
}

static enum status make_trials(const struct rung_verifier *verifier, struct option_value only)
{
    for (unsigned trial = 0; rung_trial_name(trial); trial++) {
        if (only.given && only.number != trial)
            continue;
        struct rung_difference difference;
        struct rung_error error = {0};
        if (!rung_verifier_try(verifier, trial, &difference, &error))
            return report_error(&error);
        printf("  %-10s  %-7s  %s\n", rung_trial_name(trial),
               difference.is_found ? "DIFFERS" : "same", rung_trial_doc(trial));
        if (difference.is_found) {
            printf("\nThe first difference is in %s\n", difference.text);
            print_paragraph(difference.cause);
            return STATUS_FAILED;
        }
    }
    if (verifier->ending != RUNG_ENDED_DEADLOCK)
        return STATUS_DONE;
    printf("\nEvery run deadlocks; 'rung run' says who waits for whom.\n");
    return STATUS_DEADLOCK;
}

static enum status verify(const struct arguments *arguments)
{
    const struct option_value *values = arguments->values;
    struct rung_options settings = {
        .seed = values[SEED].number,
        .cycles = values[CYCLES].number,
        .warmup = values[WARMUP].number,
        .threads = (uint32_t)values[THREADS].number,
    };
    struct model model = {0};
    struct rung_verifier verifier;
    struct rung_error error = {0};
    enum status status;
    if (check_warmup(arguments, &settings, &error) && model_open(&model, arguments, &error) &&
        rung_verifier_init(&verifier, model.topology, &settings, &error)) {
        printf("%s: ends as '%s' after %s\n", arguments->operands[0],
               rung_ending_name(verifier.ending), format_counted(verifier.cycles, "cycle").text);
        status = make_trials(&verifier, values[ONLY]);
    } else {
        status = report_error(&error);
    }
    model_finish(&model);
    return status;
}

const struct command verify_command = {
    .name = "verify",
    .doc = "Run a topology in ways that must not matter, and say where two runs differ",
    .operands = "TOPOLOGY",
    .operands_min = 1,
    .operands_max = 1,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = verify,
};
