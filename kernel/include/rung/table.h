/*
 * The macros that write a unit's or a message's table. Options such as `.min = 1` or
 * `.optional = true` may follow a row's description; they are the members of `struct rung_row`.
 */
#ifndef RUNG_TABLE_H
#define RUNG_TABLE_H

#include <assert.h>
#include <rung/dispatch.h>
#include <rung/port.h>
#include <rung/random.h>
#include <rung/stats.h>
#include <rung/type.h>

/* clang-format off */

#define RUNG_MEMBER_(member) (((rung_self_ *)0)->member)
#define RUNG_COUNT_(array) ((uint32_t)(sizeof(array) / sizeof((array)[0])))

/* The member's offset, and a compile error unless it has the given type. */
#define RUNG_OFFSET_(member, type) \
    _Generic(&RUNG_MEMBER_(member), __typeof__(type) *: (uint32_t)offsetof(rung_self_, member))

/* Units are written in C, but a C++ program may include the headers of their messages. */
#ifdef __cplusplus
extern "C++" {
constexpr rung_storage rung_storage_(bool *) { return RUNG_BOOL; }
constexpr rung_storage rung_storage_(uint8_t *) { return RUNG_U8; }
constexpr rung_storage rung_storage_(uint16_t *) { return RUNG_U16; }
constexpr rung_storage rung_storage_(uint32_t *) { return RUNG_U32; }
constexpr rung_storage rung_storage_(uint64_t *) { return RUNG_U64; }
constexpr rung_storage rung_storage_(int32_t *) { return RUNG_I32; }
constexpr rung_storage rung_storage_(int64_t *) { return RUNG_I64; }
constexpr rung_storage rung_storage_(double *) { return RUNG_DOUBLE; }
template <typename Enum> constexpr rung_storage rung_storage_(Enum *)
{
    static_assert(__is_enum(Enum) && sizeof(Enum) == 4, "a field must be a number or an enum");
    return RUNG_U32;
}
}
#define RUNG_STORAGE_(member) rung_storage_(decltype(&RUNG_MEMBER_(member))())
#else
#define RUNG_STORAGE_(member) \
    _Generic(RUNG_MEMBER_(member), bool: RUNG_BOOL, uint8_t: RUNG_U8, uint16_t: RUNG_U16, \
             uint32_t: RUNG_U32, uint64_t: RUNG_U64, int32_t: RUNG_I32, int64_t: RUNG_I64, \
             double: RUNG_DOUBLE)
#endif

/* Describes `struct tag` as a message, with a RUNG_FIELD for each member. Put it in a header. */
#define RUNG_MESSAGE(tag, ...) \
    static inline const struct rung_message *rung_message_##tag(void) \
    { \
        typedef struct tag rung_self_; \
        static const struct rung_message_field fields[] = {__VA_ARGS__}; \
        static const struct rung_message message = { \
            #tag, sizeof(struct tag), RUNG_COUNT_(fields), fields, {0}}; \
        return &message; \
    } \
    static_assert(__alignof__(struct tag) <= 8, "a message may be aligned to 8 bytes at most")

#define RUNG_FIELD(member) {#member, offsetof(rung_self_, member), RUNG_STORAGE_(member), {0}}

/* A number or a bool. */
#define RUNG_PARAM(member, preset_, units_, ...) \
    {.kind = RUNG_ROW_PARAM, .name = #member, .offset = offsetof(rung_self_, member), \
     .storage = RUNG_STORAGE_(member), .preset = (preset_), .units = (units_), .doc = __VA_ARGS__}

/* One of some words, the first by default. The member is an enum in the same order. */
#define RUNG_CHOICE(member, choices_, ...) \
    {.kind = RUNG_ROW_PARAM, .name = #member, .offset = RUNG_OFFSET_(member, uint32_t), \
     .storage = RUNG_U32, .choices = (choices_), .doc = __VA_ARGS__}

#define RUNG_TEXT(member, preset_, ...) \
    {.kind = RUNG_ROW_PARAM, .name = #member, .offset = RUNG_OFFSET_(member, const char *), \
     .storage = RUNG_STRING, .text = (preset_), .doc = __VA_ARGS__}

/* A file's path, or "" if none was given. Add `.is_output = true` if the unit writes it. */
#define RUNG_FILE(member, ...) RUNG_TEXT(member, "", __VA_ARGS__, .is_file = true)

#define RUNG_PORT_(name_, member, tag, ...) \
    {.kind = (sizeof(*RUNG_MEMBER_(member).form_) & RUNG_FORM_OUT_) \
                 ? RUNG_ROW_OUTPUT : RUNG_ROW_INPUT, \
     .is_array = (sizeof(*RUNG_MEMBER_(member).form_) & RUNG_FORM_ARRAY_) != 0, \
     .name = (name_), .offset = offsetof(rung_self_, member), \
     .message = _Generic(RUNG_MEMBER_(member).message_, struct tag *: rung_message_##tag), \
     .doc = __VA_ARGS__}

/* A RUNG_IN, RUNG_OUT, RUNG_INS or RUNG_OUTS member. */
#define RUNG_PORT(member, tag, ...) RUNG_PORT_(#member, member, tag, __VA_ARGS__)

/* A RUNG_DUPLEX or RUNG_DUPLEXES member, for `<->`. */
#define RUNG_TWO_WAY(member, in_tag, out_tag, ...) \
    RUNG_PORT_(#member, member.in, in_tag, __VA_ARGS__), \
    RUNG_PORT_(#member, member.out, out_tag, __VA_ARGS__)

#define RUNG_STAT_(kind_, type, member, units_, doc_) \
    {.kind = (kind_), .name = #member, .offset = RUNG_OFFSET_(member, type), .units = (units_), \
     .doc = (doc_)}

#define RUNG_COUNTER(member, units_, doc_) \
    RUNG_STAT_(RUNG_ROW_COUNTER, uint64_t, member, units_, doc_)
#define RUNG_PEAK(member, units_, doc_) RUNG_STAT_(RUNG_ROW_PEAK, uint64_t, member, units_, doc_)
#define RUNG_HISTOGRAM(member, units_, doc_) \
    RUNG_STAT_(RUNG_ROW_HISTOGRAM, struct rung_histogram, member, units_, doc_)
#define RUNG_RATIO(name_, numerator_, denominator_, units_, ...) \
    {.kind = RUNG_ROW_RATIO, .name = #name_, .numerator = #numerator_, \
     .denominator = #denominator_, .units = (units_), .doc = __VA_ARGS__}

/* A stream seeded from the run's seed, the unit's path and the member's name. */
#define RUNG_RANDOM(member) \
    {.kind = RUNG_ROW_RANDOM, .name = #member, .offset = RUNG_OFFSET_(member, struct rung_random)}

/* A member that checkpoints leave as init made it, such as a FILE * or a function pointer. */
#define RUNG_TRANSIENT(member) \
    {.kind = RUNG_ROW_TRANSIENT, .name = #member, .offset = offsetof(rung_self_, member), \
     .size = sizeof(__typeof__(RUNG_MEMBER_(member)))}

/* Every hook is `void hook(struct tag *)`. */
#define RUNG_HOOK_(hook_, function_) \
    {.kind = RUNG_ROW_HOOK, .hook = (hook_), .name = #function_, \
     .function = _Generic(&(function_), void (*)(rung_self_ *): (void (*)(void))(function_))}

/* Before cycle 0, with parameters and ports in place. It may use setup.h. */
#define RUNG_INIT(function) RUNG_HOOK_(RUNG_HOOK_INIT, function)
/* Before statistics are read or cleared: book what is still going on, up to rung_now(). */
#define RUNG_SETTLE(function) RUNG_HOOK_(RUNG_HOOK_SETTLE, function)
/* When nothing is left to happen: call rung_outstanding() if the unit still holds work. */
#define RUNG_OUTSTANDING(function) RUNG_HOOK_(RUNG_HOOK_OUTSTANDING, function)
/* When the run has ended: complete output files. It may call rung_fail(). */
#define RUNG_FINISH(function) RUNG_HOOK_(RUNG_HOOK_FINISH, function)
/* Before the unit goes into a checkpoint, and after it has come out of one. See save.h. */
#define RUNG_SAVE(function) RUNG_HOOK_(RUNG_HOOK_SAVE, function)
#define RUNG_RESTORE(function) RUNG_HOOK_(RUNG_HOOK_RESTORE, function)
/* When the simulation is destroyed, even if init failed or never ran: close what init opened. */
#define RUNG_RELEASE(function) RUNG_HOOK_(RUNG_HOOK_RELEASE, function)

/* Defines and registers the type `name_`, whose state is `struct tag`. */
#define RUNG_UNIT(tag, name_, doc_, work_, ...) \
    RUNG_DISPATCHER_(rung_run_##tag, \
                     _Generic(&(work_), rung_cycle (*)(struct tag *, rung_cycle): (work_))) \
    RUNG_BATCH_UNIT(tag, name_, doc_, rung_run_##tag, __VA_ARGS__)

/*
 * The same for a type that runs a whole batch itself (dispatch.h), so that it can take all the
 * units through one stage before the next. Worth it only where a profile shows the host
 * mispredicting short loops.
 */
#define RUNG_BATCH_UNIT(tag, name_, doc_, run_, ...) \
    static void rung_call_##tag(void (*hook)(void), void *unit) \
    { \
        ((void (*)(struct tag *))hook)(unit); \
    } \
    static const struct rung_type *rung_type_##tag(void) \
    { \
        typedef struct tag rung_self_; \
        static const struct rung_row rows[] = {__VA_ARGS__}; \
        static const struct rung_type type = { \
            .abi = RUNG_ABI, .row_size = sizeof(struct rung_row), .name = (name_), \
            .doc = (doc_), .size = sizeof(struct tag), .alignment = _Alignof(struct tag), \
            .row_count = RUNG_COUNT_(rows), .rows = rows, .run = (run_), \
            .call = rung_call_##tag}; \
        return &type; \
    } \
    RUNG_ENTRY_("rung_types") \
    static const rung_type_getter rung_entry_##tag = rung_type_##tag

/* clang-format on */

#endif
