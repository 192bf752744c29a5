#include "verify/explain.h"

#include "observe/text.h"

#include <inttypes.h>
#include <rung/result.h>
#include <string.h>

static bool is_statistic(const struct rung_fact *fact)
{
    return fact->kind == RUNG_FACT_STATISTIC || fact->kind == RUNG_FACT_RESULT;
}

static bool is_message(const struct rung_fact *fact)
{
    return fact->kind == RUNG_FACT_SEND || fact->kind == RUNG_FACT_TAKE;
}

/* Negative if the first fact's place comes earlier in a run, and 0 for the same unit and cycle. */
static int compare_places(const struct rung_fact *one, const struct rung_fact *other)
{
    bool has_failed = one->kind == RUNG_FACT_FAILURE;
    if (has_failed != (other->kind == RUNG_FACT_FAILURE))
        return has_failed ? -1 : 1;
    bool has_ended = one->kind >= RUNG_FACT_ENDING;
    if (has_ended != (other->kind >= RUNG_FACT_ENDING))
        return has_ended ? 1 : -1;
    if (one->cycle != other->cycle)
        return one->cycle < other->cycle ? -1 : 1;
    if (is_statistic(one) != is_statistic(other))
        return is_statistic(one) ? -1 : 1;
    return (one->unit > other->unit) - (one->unit < other->unit);
}

static struct rung_words port_of(const struct rung_topology *topology, const struct rung_fact *fact)
{
    const struct rung_netlist_link *link = &topology->links[fact->subject];
    return rung_port_name(topology, fact->kind == RUNG_FACT_SEND ? link->from : link->to);
}

static void write_message(FILE *text, const struct rung_account *account)
{
    const struct rung_topology *topology = account->brief.topology;
    const struct rung_message *message = rung_link_message(topology, account->fact.subject);
    const union rung_value *values = account->bytes;
    bool is_send = account->fact.kind == RUNG_FACT_SEND;
    (void)fputs(is_send ? "sends {" : "takes {", text);
    for (uint32_t i = 0; i < message->field_count; i++)
        (void)fprintf(text, "%s%s: %s", i ? ", " : "", message->fields[i].name,
                      rung_field_text(&message->fields[i], values[i]).text);
    (void)fprintf(text, "} %s %s", is_send ? "on" : "from", port_of(topology, &account->fact).text);
}

static void write_statistic(FILE *text, const struct rung_account *account)
{
    const struct rung_histogram_fact *histogram = account->bytes;
    if (account->fact.size == sizeof *histogram)
        (void)fprintf(text,
                      "count %" PRIu64 ", sum %" PRIu64 ", min %" PRIu64 ", max %" PRIu64
                      ", buckets %016" PRIx64,
                      histogram->count, histogram->sum, histogram->min, histogram->max,
                      histogram->fingerprint);
    else
        (void)fprintf(text, "%" PRIu64, *(const uint64_t *)account->bytes);
}

/* What the account has at the place of `first`. */
static void write_side(FILE *text, const struct rung_account *account,
                       const struct rung_fact *first)
{
    const struct rung_fact *fact = &account->fact;
    bool is_there = compare_places(fact, first) == 0;
    if (fact->kind == RUNG_FACT_FAILURE)
        (void)fputs(((const struct rung_error *)account->bytes)->text, text);
    else if (fact->kind == RUNG_FACT_ENDING)
        (void)fprintf(text, "ends as '%s' after %" PRIu64 " cycles",
                      rung_ending_name(fact->subject), fact->cycle);
    else if (is_there && is_message(fact))
        write_message(text, account);
    else if (is_there && is_statistic(fact))
        write_statistic(text, account);
    else if (is_message(first))
        (void)fputs(first->kind == RUNG_FACT_SEND ? "does not send it" : "does not take it", text);
    else
        (void)fputs("goes on", text);
}

static void write_place(FILE *text, const struct rung_topology *topology,
                        const struct rung_fact *first, rung_cycle cycle)
{
    (void)fprintf(text, "cycle %" PRIu64, cycle);
    if (first->unit != RUNG_NONE)
        (void)fprintf(text, ", unit %s (%s)", topology->units[first->unit].path,
                      rung_topology_unit_type(topology, first->unit)->name);
    if (is_message(first))
        (void)fprintf(text, ", port %s", port_of(topology, first).text);
    else if (is_statistic(first))
        (void)fprintf(text, ", statistic %s",
                      rung_topology_unit_type(topology, first->unit)->rows[first->subject].name);
    (void)fputs(":\n", text);
}

bool rung_explain(const struct rung_account accounts[2], struct rung_difference *difference,
                  struct rung_error *error)
{
    bool second_is_first = compare_places(&accounts[0].fact, &accounts[1].fact) > 0;
    const struct rung_fact *first = &accounts[second_is_first].fact;
    /* Statistics and endings show what the cycle before them did. */
    bool looks_back = first->cycle && (is_statistic(first) || first->kind == RUNG_FACT_ENDING);
    *difference = (struct rung_difference){true, first->cycle - looks_back, .unit = first->unit};
    FILE *text = fmemopen(difference->text, sizeof difference->text - 1, "w");
    if (!text)
        return rung_error_no_memory(error);
    write_place(text, accounts[0].brief.topology, first, difference->cycle);
    size_t width = rung_later(strlen(accounts[0].name), strlen(accounts[1].name));
    for (size_t i = 0; i < 2; i++) {
        (void)fprintf(text, "  %s:%*s ", accounts[i].name, (int)(width - strlen(accounts[i].name)),
                      "");
        write_side(text, &accounts[i], first);
        (void)fputc('\n', text);
    }
    (void)fclose(text);
    return true;
}
