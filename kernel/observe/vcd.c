/*
 * Value change dumps (IEEE 1364), with a step of time for each cycle. Logged lines use the string
 * variables that GTKWave adds to the format.
 */
#include "observe/text.h"
#include "observe/writer.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* One end of a link. Its pulse counts a cycle's messages, and its fields follow that variable. */
struct port {
    uint64_t pulse;
    uint32_t written, counted; /* the pulse's value in the file, and in the current cycle */
    const struct rung_journal_record *last;
};

struct link {
    struct port ports[2]; /* by kind of record */
    uint64_t held;        /* the variable, which both ends share; 0 until it is declared */
    uint64_t written;
};

struct vcd {
    const struct rung_trace_view *view;
    FILE *file;
    struct link *links;
    uint64_t *logs; /* by unit: its variable */
    uint64_t variable_count;
    struct port **raised; /* those whose pulse is not 0 */
    size_t raised_count;
    rung_cycle time;
};

static void write_code(FILE *file, uint64_t variable)
{
    /* Letters and digits alone, so that no code looks like a keyword or a time. */
    static const char digits[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    for (; variable; variable /= sizeof digits - 1)
        (void)fputc_unlocked(digits[variable % (sizeof digits - 1)], file);
}

static void end_change(FILE *file, uint64_t variable)
{
    (void)fputc_unlocked(' ', file);
    write_code(file, variable);
    (void)fputc_unlocked('\n', file);
}

static void write_number(FILE *file, uint64_t variable, uint64_t value)
{
    (void)fputc_unlocked('b', file);
    for (int bit = 63 - __builtin_clzll(value | 1); bit >= 0; bit--)
        (void)fputc_unlocked((value >> bit) & 1 ? '1' : '0', file);
    end_change(file, variable);
}

static bool is_special(unsigned char byte)
{
    return byte == ' ' || byte > '~';
}

/* A blank would end a name, and a `$` could start a keyword. `special` has more to replace. */
static void write_name(FILE *file, const char *name, size_t length, const char *special)
{
    for (const char *at = name; at < name + length; at++) {
        bool is_kept = (unsigned char)*at > ' ' && !strchr("$\\\177", *at) && !strchr(special, *at);
        (void)fputc(is_kept ? *at : '_', file);
    }
    if (length == 0)
        (void)fputc('_', file);
}

static void open_scope(FILE *file, const char *name, size_t length)
{
    (void)fputs("$scope module ", file);
    write_name(file, name, length, "");
    (void)fputs(" $end\n", file);
}

static void declare(const struct vcd *vcd, const char *kind, size_t bits, uint64_t variable,
                    const char *name, const char *field)
{
    (void)fprintf(vcd->file, "$var %s %zu ", kind, bits);
    write_code(vcd->file, variable);
    (void)fprintf(vcd->file, " %s%s", name, field ? "_" : "");
    /* A field may be `line.words[2]`, where a viewer would see a scope and a bit. */
    if (field)
        write_name(vcd->file, field, strlen(field), ".[]");
    (void)fputs(" $end\n", vcd->file);
}

static size_t bits_for(uint32_t most)
{
    return (size_t)(32 - __builtin_clz(most | 1));
}

static void declare_port(struct vcd *vcd, uint32_t number, enum rung_record_kind kind)
{
    const struct rung_topology *topology = vcd->view->topology;
    const struct rung_netlist_link *ends = &topology->links[number];
    const struct rung_netlist_shape *shape = &topology->shapes[ends->shape];
    const char *verb = kind == RUNG_RECORD_SEND ? "sent" : "taken";
    struct link *link = &vcd->links[number];
    struct rung_words port =
        rung_port_name(topology, kind == RUNG_RECORD_SEND ? ends->from : ends->to);
    open_scope(vcd->file, port.text, strlen(port.text));
    link->ports[kind].pulse = ++vcd->variable_count;
    declare(vcd, "wire", bits_for(shape->width), link->ports[kind].pulse, verb, NULL);
    for (uint32_t i = 0; i < shape->message->field_count; i++) {
        const struct rung_message_field *field = &shape->message->fields[i];
        declare(vcd, field->storage == RUNG_DOUBLE ? "real" : "wire",
                field->storage == RUNG_BOOL ? 1 : 8 * rung_field_size(field), ++vcd->variable_count,
                verb, field->name);
    }
    if (!link->held)
        link->held = ++vcd->variable_count;
    declare(vcd, "wire", bits_for(shape->capacity), link->held,
            kind == RUNG_RECORD_SEND ? "outgoing" : "incoming", NULL);
    (void)fputs("$upscope $end\n", vcd->file);
}

static void declare_unit(struct vcd *vcd, uint32_t unit)
{
    const struct rung_topology *topology = vcd->view->topology;
    const struct rung_type *type = rung_topology_unit_type(topology, unit);
    vcd->logs[unit] = ++vcd->variable_count;
    declare(vcd, "string", 1, vcd->logs[unit], "log", NULL);
    for (uint32_t row = 0; row < type->row_count; row++) {
        enum rung_row_kind kind = type->rows[row].kind;
        if (kind != RUNG_ROW_INPUT && kind != RUNG_ROW_OUTPUT)
            continue;
        struct rung_netlist_port port = rung_netlist_port(topology, unit, row);
        for (uint32_t wire = port.first; wire < port.first + port.count; wire++) {
            if (topology->wires[wire] != RUNG_NONE)
                declare_port(vcd, topology->wires[wire],
                             kind == RUNG_ROW_OUTPUT ? RUNG_RECORD_SEND : RUNG_RECORD_TAKE);
        }
    }
}

static const char *after_name(const char *path)
{
    path += strcspn(path, ".");
    return *path ? path + 1 : path;
}

/* Leaves the scopes of one path and enters those of another, as far as they differ. */
static void change_scope(FILE *file, const char *from, const char *to)
{
    while (*from && strncmp(from, to, strcspn(from, ".") + 1) == 0) {
        from = after_name(from);
        to = after_name(to);
    }
    for (; *from; from = after_name(from))
        (void)fputs("$upscope $end\n", file);
    for (; *to; to = after_name(to))
        open_scope(file, to, strcspn(to, "."));
}

static void write_header(struct vcd *vcd)
{
    const struct rung_topology *topology = vcd->view->topology;
    (void)fputs("$version Rung $end\n$comment One step of time is one cycle. $end\n"
                "$timescale 1ns $end\n",
                vcd->file);
    const char *scope = "";
    for (uint32_t unit = 0; unit < topology->unit_count; unit++) {
        if (vcd->view->shown[unit]) {
            change_scope(vcd->file, scope, topology->units[unit].path);
            scope = topology->units[unit].path;
            declare_unit(vcd, unit);
        }
    }
    change_scope(vcd->file, scope, "");
    (void)fprintf(vcd->file, "$enddefinitions $end\n#%" PRIu64 "\n", vcd->time);
}

static void destroy(void *state)
{
    struct vcd *vcd = state;
    free(vcd->links);
    free(vcd->logs);
    free(vcd->raised);
    free(vcd);
}

static void *open_vcd(const struct rung_trace_view *view)
{
    struct vcd *vcd = malloc(sizeof *vcd);
    if (!vcd)
        return NULL;
    size_t links = (size_t)view->topology->link_count + 1;
    *vcd = (struct vcd){
        .view = view,
        .file = view->file,
        .links = calloc(links, sizeof *vcd->links),
        .logs = calloc((size_t)view->topology->unit_count + 1, sizeof *vcd->logs),
        .raised = calloc(2 * links, sizeof(struct port *)),
        .time = view->first_cycle,
    };
    if (!vcd->links || !vcd->logs || !vcd->raised) {
        destroy(vcd);
        return NULL;
    }
    write_header(vcd);
    return vcd;
}

/* Ends each pulse that the new cycle does not carry on. */
static void step_to(struct vcd *vcd, rung_cycle cycle, bool carries_on)
{
    vcd->time = cycle;
    (void)fprintf(vcd->file, "#%" PRIu64 "\n", cycle);
    size_t kept = 0;
    for (size_t i = 0; i < vcd->raised_count; i++) {
        struct port *port = vcd->raised[i];
        if (carries_on && port->counted) {
            vcd->raised[kept++] = port;
        } else {
            port->written = 0;
            write_number(vcd->file, port->pulse, 0);
        }
    }
    vcd->raised_count = kept;
}

/* Time never goes back, though a line from a finish hook may be dated before a late timer's. */
static void advance(struct vcd *vcd, rung_cycle cycle)
{
    if (vcd->raised_count && cycle > vcd->time + 1)
        step_to(vcd, vcd->time + 1, false);
    if (cycle > vcd->time)
        step_to(vcd, cycle, true);
}

static bool start_link(void *state, uint32_t number, rung_cycle cycle)
{
    struct vcd *vcd = state;
    struct link *link = &vcd->links[number];
    advance(vcd, cycle);
    link->written = rung_view_held(vcd->view, number);
    write_number(vcd->file, link->held, link->written);
    for (int kind = RUNG_RECORD_SEND; kind <= RUNG_RECORD_TAKE; kind++) {
        if (link->ports[kind].pulse)
            write_number(vcd->file, link->ports[kind].pulse, 0);
    }
    return true;
}

static void write_port(struct vcd *vcd, struct port *port)
{
    if (!port->written)
        vcd->raised[vcd->raised_count++] = port;
    if (port->written != port->counted)
        write_number(vcd->file, port->pulse, port->counted);
    port->written = port->counted;
    port->counted = 0;
    const struct rung_message *message = rung_link_message(vcd->view->topology, port->last->link);
    for (uint32_t i = 0; i < message->field_count; i++) {
        const struct rung_message_field *field = &message->fields[i];
        union rung_value value = rung_field_read(field, port->last + 1);
        if (field->storage == RUNG_DOUBLE) {
            (void)fprintf(vcd->file, "r%s", rung_field_text(field, value).text);
            end_change(vcd->file, port->pulse + 1 + i);
        } else {
            write_number(vcd->file, port->pulse + 1 + i,
                         field->storage == RUNG_I32 ? (uint32_t)value.natural : value.natural);
        }
    }
}

static void write_record(struct vcd *vcd, const struct rung_journal_record *record)
{
    if (record->kind == RUNG_RECORD_LOG) {
        const char *line = (const char *)(record + 1);
        (void)fputc('s', vcd->file);
        rung_write_escaped(vcd->file, *line ? line : " ", is_special);
        end_change(vcd->file, vcd->logs[record->unit]);
        return;
    }
    struct link *link = &vcd->links[record->link];
    if (link->ports[record->kind].pulse && link->ports[record->kind].last == record)
        write_port(vcd, &link->ports[record->kind]);
    uint64_t held = rung_view_held(vcd->view, record->link);
    if (link->written != held)
        write_number(vcd->file, link->held, held);
    link->written = held;
}

static bool write_cycle(void *state, const struct rung_journal_record *const *records, size_t count)
{
    struct vcd *vcd = state;
    for (size_t i = 0; i < count; i++) {
        if (records[i]->kind != RUNG_RECORD_LOG) {
            struct port *port = &vcd->links[records[i]->link].ports[records[i]->kind];
            port->counted++;
            port->last = records[i];
        }
    }
    advance(vcd, records[0]->cycle);
    for (size_t i = 0; i < count; i++)
        write_record(vcd, records[i]);
    return true;
}

static void close_vcd(void *state, rung_cycle end)
{
    advance(state, end);
}

const struct rung_event_writer rung_vcd_writer = {open_vcd, start_link, write_cycle, close_vcd,
                                                  destroy};
