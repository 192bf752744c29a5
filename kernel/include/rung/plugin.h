/*
 * What a plug-in offers, and how the loader finds it. A plug-in is a shared library of sources that
 * include unit.h, and needs no entry point. It links to no Rung: its host supplies the kernel.
 */
#ifndef RUNG_PLUGIN_H
#define RUNG_PLUGIN_H

#include <rung/type.h>

/* A named part for a unit to use, such as a cache's replacement policy. */
struct rung_extension {
    const char *kind; /* says which struct `data` points to */
    const char *name;
    const char *doc;
    const void *data;
    size_t size; /* of `*data`, which shows what members the plug-in knew of */
};

/* Registers the constant `variable` as the extension `name_` of `kind_`. */
#define RUNG_EXTENSION(variable, kind_, name_, doc_)                 \
    static const struct rung_extension rung_extension_##variable = { \
        (kind_), (name_), (doc_), &(variable), sizeof(variable)};    \
    RUNG_ENTRY_("rung_extensions")                                   \
    static const struct rung_extension *const rung_entry_##variable = &rung_extension_##variable

/* The contents of one program or shared library. `abi` comes first in every release. */
struct rung_manifest {
    uint32_t abi;
    const char *(*version)(void); /* rung_version(), which shows whose kernel it calls */
    const rung_type_getter *types, *types_end;
    const struct rung_extension *const *extensions, *const *extensions_end;
    RUNG_RESERVED_(4);
};

/* The linker defines these bounds, separately in each program and shared library. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define RUNG_BOUND_ __attribute__((weak, visibility("hidden")))
extern const rung_type_getter __start_rung_types[] RUNG_BOUND_;
extern const rung_type_getter __stop_rung_types[] RUNG_BOUND_;
extern const struct rung_extension *const __start_rung_extensions[] RUNG_BOUND_;
extern const struct rung_extension *const __stop_rung_extensions[] RUNG_BOUND_;
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* clang-format off */
#define RUNG_OWN_MANIFEST_ \
    {RUNG_ABI, rung_version, __start_rung_types, __stop_rung_types, __start_rung_extensions, \
     __stop_rung_extensions, {0}}
/* clang-format on */

#endif
