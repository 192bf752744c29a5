/* Words for ports and for the fields of messages, which never read a message's padding. */
#ifndef RUNG_OBSERVE_TEXT_H
#define RUNG_OBSERVE_TEXT_H

#include "topology/netlist.h"

/* Returned by value, so that `.text` can stand among printf()'s arguments. */
struct rung_words {
    char text[128];
};

/* Such as `in` or `up[3]`. */
struct rung_words rung_port_name(const struct rung_topology *topology, struct rung_netlist_end end);

static inline const struct rung_message *rung_link_message(const struct rung_topology *topology,
                                                           uint32_t link)
{
    return topology->shapes[topology->links[link].shape].message;
}

size_t rung_field_size(const struct rung_message_field *field);
union rung_value rung_field_read(const struct rung_message_field *field, const void *message);
struct rung_words rung_field_text(const struct rung_message_field *field, union rung_value value);

/* Writes each byte that is `special`, a backslash or a control character as `\ooo`. */
void rung_write_escaped(FILE *file, const char *text, bool (*is_special)(unsigned char));

/* Fails, as "cannot write the WHAT: cause", if a write to the file has. Accepts NULL. */
bool rung_check_stream(FILE *file, const char *what, struct rung_error *error);

#endif
