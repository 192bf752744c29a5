#include "placement/ties.h"

#include "topology/netlist.h"
#include "topology/row.h"

#include <math.h>

static bool is_tied(const struct rung_topology *topology, struct rung_netlist_end end)
{
    const struct rung_netlist_unit *unit = &topology->units[end.unit];
    const struct rung_type *type = topology->types[unit->type].type;
    const char *condition = type->rows[end.row].same_rank_if;
    if (!condition || !*condition)
        return condition != NULL;
    uint32_t row = rung_row_find(type, RUNG_ROW_PARAM, condition);
    union rung_value value = unit->values[row];
    if (type->rows[row].storage == RUNG_STRING)
        return *value.text != '\0';
    return type->rows[row].storage == RUNG_DOUBLE ? value.real != 0 : value.natural != 0;
}

static bool has_ties(const struct rung_topology *topology)
{
    for (uint32_t i = 0; i < topology->type_count; i++) {
        const struct rung_type *type = topology->types[i].type;
        for (uint32_t row = 0; row < type->row_count; row++) {
            if (type->rows[row].same_rank_if)
                return true;
        }
    }
    return false;
}

uint32_t rung_merge_tied(struct rung_pieces *pieces, const struct rung_topology *topology)
{
    uint32_t first = RUNG_NONE;
    if (!has_ties(topology))
        return first;
    rung_pieces_begin(pieces);
    for (uint32_t i = 0; i < topology->link_count; i++) {
        const struct rung_netlist_link *link = &topology->links[i];
        if (!is_tied(topology, link->from) && !is_tied(topology, link->to))
            continue;
        rung_pieces_join(pieces, pieces->piece_of[link->from.unit], pieces->piece_of[link->to.unit],
                         INFINITY);
        first = link->from.unit < first ? link->from.unit : first;
    }
    rung_pieces_commit(pieces);
    return first;
}
