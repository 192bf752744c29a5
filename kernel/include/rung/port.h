/*
 * Ports. A unit is woken when a message arrives, in the cycle after it took a message while
 * another was waiting, and when an output that it found full has room again.
 */
#ifndef RUNG_PORT_H
#define RUNG_PORT_H

#include <rung/core.h>
#include <rung/type.h>

/* A port of this message fits any other port. rung_message_size() tells what it carries. */
struct rung_any {
    unsigned char first_byte;
};

static inline const struct rung_message *rung_message_rung_any(void)
{
    static const struct rung_message message = {"rung_any", 0, 0, NULL, {0}};
    return &message;
}

/* clang-format off */

/* Only the first member holds anything. The others carry types for the compiler to check. */
#define RUNG_FORM_OUT_ 2
#define RUNG_FORM_ARRAY_ 4
#define RUNG_PORT_TYPE_(tag, state, access, any, form) \
    union { struct state access, any; struct tag *message_; char (*form_)[1 | (form)]; }

#define RUNG_IN(tag) RUNG_PORT_TYPE_(tag, rung_port, in_, single_, 0)
#define RUNG_OUT(tag) RUNG_PORT_TYPE_(tag, rung_port, out_, single_, RUNG_FORM_OUT_)
#define RUNG_DUPLEX(in_tag, out_tag) struct { RUNG_IN(in_tag) in; RUNG_OUT(out_tag) out; }

/* Arrays of ports, as long as the topology wires them. */
#define RUNG_INS(tag) RUNG_PORT_TYPE_(tag, rung_ports, ins_, array_, RUNG_FORM_ARRAY_)
#define RUNG_OUTS(tag) \
    RUNG_PORT_TYPE_(tag, rung_ports, outs_, array_, RUNG_FORM_OUT_ | RUNG_FORM_ARRAY_)
#define RUNG_DUPLEXES(in_tag, out_tag) struct { RUNG_INS(in_tag) in; RUNG_OUTS(out_tag) out; }

#define RUNG_CARRIED_(port) __typeof__(*(port)->message_)
#define RUNG_CHECKED_(port, ...) \
    _Generic((__VA_ARGS__), RUNG_CARRIED_(port) *: (__VA_ARGS__), \
             const RUNG_CARRIED_(port) *: (__VA_ARGS__))

/* An assignment, since after a memcpy() the compiler would load all of the unit's state again. */
#define RUNG_SEND_(port, claim, ...) \
    __extension__({ \
        const RUNG_CARRIED_(port) *rung_from_ = RUNG_CHECKED_(port, __VA_ARGS__); \
        RUNG_CARRIED_(port) *rung_to_ = (claim); \
        if (rung_to_) \
            *rung_to_ = *rung_from_; \
        (bool)rung_to_; \
    })

/* The message that can be taken now, or NULL. It stays valid until it is taken or work returns. */
#define rung_peek(port) ((const RUNG_CARRIED_(port) *)rung_port_peek(&(port)->in_))

/* Whether rung_peek() would show one. Unlike a test of its result, this needs no branch. */
#define rung_has_message(port) rung_port_has_message(&(port)->in_)

/* Takes the message that rung_peek() showed, which frees its slot. */
#define rung_take(port) rung_port_take(&(port)->in_)

/* Whether rung_send() would succeed. An open port never has room. */
#define rung_has_room(port) rung_port_has_room(&(port)->out_)

/* Sends a copy of `*message`, or returns false. */
#define rung_send(port, ...) \
    RUNG_SEND_(port, rung_port_claim(&(port)->out_, sizeof *rung_to_), __VA_ARGS__)

/* The same for one port of an array. `index` must be below rung_count(). */
#define rung_count(ports) ((uint32_t)(ports)->array_.count)
#define rung_peek_at(ports, index) \
    ((const RUNG_CARRIED_(ports) *)rung_ports_peek(&(ports)->ins_, index))
#define rung_take_at(ports, index) rung_ports_take(&(ports)->ins_, index)
#define rung_has_room_at(ports, index) rung_ports_have_room(&(ports)->outs_, index)
#define rung_send_at(ports, index, ...) \
    RUNG_SEND_(ports, rung_ports_claim(&(ports)->outs_, index, sizeof *rung_to_), __VA_ARGS__)

/* The first input at or after `from` that has a message to take, or RUNG_NONE. */
#define rung_next_ready(ports, from) rung_ports_next_ready(&(ports)->ins_, from)

/* Declares `index` and visits, in ascending order, each input that has a message to take. */
#define rung_for_each_ready(index, ports) \
    for (uint32_t index = rung_next_ready(ports, 0); (index) != RUNG_NONE; \
         (index) = rung_next_ready(ports, (index) + 1))

/* Only a hint, for the host's cache, that the unit will send on this port in a few cycles. */
#define rung_expect_send_at(ports, index, cycle) rung_ports_expect(&(ports)->outs_, index, cycle)

/* For ports whose size is fixed at load: sends `size` bytes, and zeros for the rest. */
#define rung_send_bytes(port, message, size) \
    rung_port_send_bytes(&(port)->out_, sizeof(RUNG_CARRIED_(port)), message, size)
#define rung_send_bytes_at(ports, index, message, size) \
    rung_ports_send_bytes(&(ports)->outs_, index, sizeof(RUNG_CARRIED_(ports)), message, size)

/* clang-format on */

/* A ring does not keep its message's size, which is always `struct_size`. */
RUNG_API bool rung_port_send_bytes(struct rung_port *port, size_t struct_size, const void *message,
                                   size_t size);
RUNG_API bool rung_ports_send_bytes(const struct rung_ports *ports, uint32_t index,
                                    size_t struct_size, const void *message, size_t size);

/* Fails the run, and returns an open port's outlet to go on with. */
RUNG_API struct rung_outlet *rung_ports_out_of_range(const struct rung_ports *ports,
                                                     uint32_t index);

RUNG_INLINE struct rung_outlet *rung_ports_outlet(const struct rung_ports *ports, uint32_t index)
{
    if (RUNG_UNLIKELY(index >= ports->count))
        return rung_ports_out_of_range(ports, index);
    return (struct rung_outlet *)rung_core_at(ports->core, ports->first) + index;
}

RUNG_INLINE uint32_t rung_ports_inlet(const struct rung_ports *ports, uint32_t index)
{
    if (RUNG_UNLIKELY(index >= ports->count))
        return rung_ports_out_of_range(ports, index)->inlet;
    return ports->first + index;
}

/* An index out of range goes the way of a long array, which reports it. */
RUNG_INLINE bool rung_ports_has_single(const struct rung_ports *ports, uint32_t index)
{
    return ports->count <= RUNG_SHORT_ARRAY_MAX && index < ports->count;
}

RUNG_INLINE struct rung_port *rung_ports_single(const struct rung_ports *ports, uint32_t index)
{
    return (struct rung_port *)rung_core_at(ports->core, ports->first) + index;
}

RUNG_INLINE const void *rung_ports_peek(const struct rung_ports *ports, uint32_t index)
{
    if (rung_ports_has_single(ports, index))
        return rung_port_peek(rung_ports_single(ports, index));
    return rung_mail_peek(ports->core, rung_ports_inlet(ports, index));
}

RUNG_INLINE void rung_ports_take(const struct rung_ports *ports, uint32_t index)
{
    if (rung_ports_has_single(ports, index))
        rung_port_take(rung_ports_single(ports, index));
    else
        rung_mail_take(ports->core, rung_ports_inlet(ports, index), ports);
}

RUNG_INLINE bool rung_ports_have_room(const struct rung_ports *ports, uint32_t index)
{
    if (rung_ports_has_single(ports, index))
        return rung_port_has_room(rung_ports_single(ports, index));
    return rung_mail_has_room(ports->core, rung_ports_outlet(ports, index));
}

RUNG_INLINE void *rung_ports_claim(const struct rung_ports *ports, uint32_t index, size_t size)
{
    if (rung_ports_has_single(ports, index))
        return rung_port_claim(rung_ports_single(ports, index), size);
    return rung_mail_claim(ports->core, rung_ports_outlet(ports, index), size);
}

RUNG_INLINE void rung_ports_expect(const struct rung_ports *ports, uint32_t index, rung_cycle cycle)
{
    if (!rung_ports_has_single(ports, index))
        rung_mail_expect(ports->core, rung_ports_outlet(ports, index), cycle);
}

RUNG_INLINE uint32_t rung_ports_next_ready(const struct rung_ports *ports, uint32_t from)
{
    if (from >= ports->count)
        return RUNG_NONE;
    if (ports->count <= RUNG_SHORT_ARRAY_MAX) {
        for (uint32_t index = from; index < ports->count; index++) {
            if (rung_port_has_message(rung_ports_single(ports, index)))
                return index;
        }
        return RUNG_NONE;
    }
    uint32_t end = ports->first + ports->count;
    for (uint32_t inlet = ports->first + from; inlet < end; inlet = (inlet | 63) + 1) {
        uint64_t ready = ports->core->ready[inlet / 64] >> inlet % 64;
        if (ready) {
            inlet += (uint32_t)__builtin_ctzll(ready);
            return inlet < end ? inlet - ports->first : RUNG_NONE;
        }
    }
    return RUNG_NONE;
}

#endif
