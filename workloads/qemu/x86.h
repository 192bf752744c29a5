/* What the x86 decoder's table says about an instruction. */
#ifndef WORKLOADS_QEMU_X86_H
#define WORKLOADS_QEMU_X86_H

#include "decode.h"

enum x86_trait {
    X86_COPIES = 1,       /* to or from memory, it is that access and nothing more */
    X86_CAN_ZERO = 2,     /* with one register twice, it gives zero */
    X86_FUSES_ALL = 4,    /* with any conditional branch */
    X86_FUSES_ORDER = 8,  /* with one on equality or order, signed or not */
    X86_FUSES_COUNT = 16, /* with one on equality or signed order */
    X86_HAS_HIGH = 32,    /* with two results, it is a wide multiplication */
};

/* By the mnemonic without the `v` of AVX. */
extern const struct rule x86_rules[];

#endif
