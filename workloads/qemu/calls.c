#include "calls.h"

/* clang-format off */
static const struct call_rule rules[] = {
    /* Threads and processes */
    {{56, 220}, QUICK, .serve = serve_clone},
    {{57, -1}, QUICK, .serve = serve_fork},
    {{58, -1}, QUICK, .serve = serve_fork}, /* vfork */
    {{59, 221}, QUICK, serve_exec, .subject = 1},
    {{322, 281}, QUICK, serve_exec, .subject = 2}, /* execveat */
    {{60, 93}, QUICK, .serve = serve_exit},
    {{231, 94}, QUICK, .serve = serve_exit_group},
    {{61, 260}, .serve = serve_wait4},
    {{247, 95}, .serve = serve_waitid},
    {{157, 167}, QUICK, .serve = serve_prctl},
    {{62, 129}, QUICK, .serve = serve_kill},
    {{234, 131}, QUICK, .serve = serve_kill}, /* tgkill */

    /* Clocks */
    {{228, 113}, QUICK | UNNOTICED, .serve = serve_clock_gettime},
    {{96, 169}, QUICK | UNNOTICED, .serve = serve_gettimeofday},
    {{201, -1}, QUICK | UNNOTICED, .serve = serve_time},
    {{100, 153}, QUICK | UNNOTICED, .serve = serve_times},
    {{98, 165}, QUICK | UNNOTICED, .serve = serve_getrusage},

    /* Sleeps and time-outs */
    {{35, 101}, UNNOTICED, serve_nanosleep, .subject = 1},
    {{230, 115}, UNNOTICED, serve_clock_nanosleep, .subject = 3},
    {{202, 98}, 0, serve_futex, .subject = 4, .conclude = wakers_conclude_futex},
    {{7, -1}, UNNOTICED, serve_poll, .subject = 3, .conclude = wakers_conclude_poll},
    {{271, 73}, UNNOTICED, serve_select, .subject = 3, .conclude = wakers_conclude_poll}, /* ppoll */
    {{23, -1}, UNNOTICED | MICROSECONDS, serve_select, .subject = 5, .conclude = wakers_conclude_select},
    {{270, 72}, UNNOTICED, serve_select, .subject = 5, .conclude = wakers_conclude_select}, /* pselect6 */
    {{232, -1}, UNNOTICED, serve_poll, .subject = 4, .conclude = wakers_conclude_epoll}, /* epoll_wait */
    {{281, 22}, UNNOTICED, serve_poll, .subject = 4, .conclude = wakers_conclude_epoll}, /* epoll_pwait */
    {{128, 137}, UNNOTICED, serve_timed_wait, .subject = 3, .conclude = wakers_conclude_signal}, /* sigtimedwait */
    {{220, 192}, 0, serve_timed_wait, .subject = 4},  /* semtimedop */
    {{242, 182}, 0, serve_timed_queue, .subject = 5}, /* mq_timedsend */
    {{243, 183}, 0, serve_timed_queue, .subject = 5}, /* mq_timedreceive */

    /* Timers */
    {{37, -1}, QUICK, .serve = serve_alarm},
    {{38, 103}, QUICK | MICROSECONDS, serve_set_timer, .subject = 2}, /* setitimer */
    {{36, 102}, QUICK | MICROSECONDS, .serve = serve_get_timer},      /* getitimer */
    {{222, 107}, QUICK, .serve = serve_timer_create},
    {{223, 110}, QUICK, serve_set_timer, .subject = 3},
    {{224, 108}, QUICK, .serve = serve_get_timer},
    {{226, 111}, QUICK, .serve = serve_timer_delete},
    {{283, 85}, QUICK, .serve = serve_timerfd_create},
    {{286, 86}, QUICK | OF_DESCRIPTOR, serve_set_timer, .subject = 3},
    {{287, 87}, QUICK | OF_DESCRIPTOR, .serve = serve_get_timer},

    /* Pipes and sockets */
    {{0, 63}, .source = 1},                /* read */
    {{19, 65}, .source = 1},               /* readv */
    {{45, 207}, .source = 1},              /* recvfrom */
    {{47, 212}, .source = 1},              /* recvmsg */
    {{299, 243}, .source = 1},             /* recvmmsg */
    {{1, 64}, .sink = 1},                  /* write */
    {{20, 66}, .sink = 1},                 /* writev */
    {{44, 206}, .sink = 1, .address = 5},  /* sendto */
    {{46, 211}, .sink = 1, .message = 2},  /* sendmsg */
    {{307, 269}, .sink = 1, .message = 2}, /* sendmmsg */
    {{278, 75}, .sink = 1},                /* vmsplice */
    {{40, 71}, .source = 2, .sink = 1},    /* sendfile */
    {{275, 76}, .source = 1, .sink = 3},   /* splice */
    {{276, 77}, .source = 1, .sink = 2},   /* tee */
    {{42, 203}, .sink = 1, .address = 2},  /* connect */
    {{41, 198}, QUICK, .serve = serve_socket},
    {{43, 202}, .source = 1},              /* accept */
    {{288, 242}, .source = 1},             /* accept4 */
    {{53, 199}, QUICK, .serve = serve_socketpair},
    {{3, 57}, .serve = serve_close},
    {{48, 210}, .serve = serve_close},     /* shutdown */
    {{233, 21}, QUICK, .serve = serve_epoll_ctl},

    /* The machine */
    {{204, 123}, QUICK | UNNOTICED, .serve = serve_getaffinity},
    {{203, 122}, QUICK | UNNOTICED, .serve = serve_setaffinity},
    {{309, 168}, QUICK | UNNOTICED, .serve = serve_getcpu},
    {{2, -1}, 0, serve_open, .subject = 1},
    {{257, 56}, 0, serve_open, .subject = 2},            /* openat */
    {{4, -1}, QUICK, serve_look_up, .subject = 1},       /* stat */
    {{6, -1}, QUICK, serve_look_up, .subject = 1},       /* lstat */
    {{21, -1}, QUICK, serve_look_up, .subject = 1},      /* access */
    {{262, 79}, QUICK, serve_look_up, .subject = 2},     /* fstatat */
    {{332, 291}, QUICK, serve_look_up, .subject = 2},    /* statx */
    {{269, 48}, QUICK, serve_look_up, .subject = 2},     /* faccessat */
    {{439, 439}, QUICK, serve_look_up, .subject = 2},    /* faccessat2 */
    {{217, 61}, QUICK, .serve = serve_getdents},

    /* Common calls that may wait for one of QEMU's locks, which is no sleep of the guest's */
    {{9, 222}, .traits = QUICK | UNNOTICED},  /* mmap */
    {{10, 226}, .traits = QUICK | UNNOTICED}, /* mprotect */
    {{11, 215}, .traits = QUICK | UNNOTICED}, /* munmap */
    {{12, 214}, .traits = QUICK | UNNOTICED}, /* brk */
    {{25, 216}, .traits = QUICK | UNNOTICED}, /* mremap */
    {{28, 233}, .traits = QUICK | UNNOTICED}, /* madvise */
};
/* clang-format on */

void calls_init(struct guest *guest)
{
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        if (rules[i].numbers[guest->architecture] >= 0)
            guest->rules[rules[i].numbers[guest->architecture]] = &rules[i];
    }
}

int64_t call_pass(const struct call *call)
{
    const uint64_t *given = call->arguments;
    return call->guest->hook.call(call->cpu, call->number, given[0], given[1], given[2], given[3],
                                  given[4], given[5], 0, 0);
}

void call_may_sleep(struct call *call)
{
    pacer_check_in(call->guest, call->thread, false);
    call->thread->ring->state = RUNG_WRITER_CALLING;
}

int64_t call_run(struct call *call)
{
    if (call->rule->traits & QUICK)
        return call_pass(call);
    call_may_sleep(call);
    int64_t result = call_pass(call);
    call->thread->ring->state = RUNG_WRITER_RUNNING;
    return result;
}

void calls_conclude(struct call *call, int64_t result)
{
    if (call->rule->source)
        wakers_follow_read(call, result);
    if (call->rule->conclude)
        call->rule->conclude(call, result);
    if (result == -EINTR || result == QEMU_RESTART)
        wakers_conclude_signal(call, 1);
    order_join_children(call->guest, call->thread);
    timeouts_conclude(call);
    pacer_check_in(call->guest, call->thread, true);
}

void calls_begin(struct call *call)
{
    static const struct call_rule plain = {.traits = 0};
    struct guest *guest = call->guest;
    call->rule = (unsigned)call->number < CALL_NUMBERS ? guest->rules[call->number] : NULL;
    if (!call->rule)
        call->rule = &plain;
    if (call->rule->sink)
        wakers_note_write(call);
    ring_end_step(call->thread, 0);
    order_join_children(guest, call->thread);
    call->thread->ring->seen_in = 0;
    if (!(call->rule->traits & UNNOTICED))
        guest->channel->stirs++;
}

int64_t calls_serve(struct call *call)
{
    calls_begin(call);
    int64_t result = call->rule->serve ? call->rule->serve(call) : call_run(call);
    if (call->thread)
        calls_conclude(call, result);
    return result;
}
