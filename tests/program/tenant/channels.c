/* A child works and then tells its parent, which works in its turn; once for each kind of channel.
 */
#include "tenant.h"

#include <netinet/in.h>
#include <poll.h>
#include <rung/roi.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/select.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

struct channel {
    int ends[2]; /* the parent's and the child's */
    union {
        struct sockaddr any;
        struct sockaddr_in internet;
        struct sockaddr_un local;
    } address;
    socklen_t size;
};

typedef void step(struct channel *channel);

static void open_pipe(struct channel *channel)
{
    require(!pipe(channel->ends));
}

static void open_pair(struct channel *channel)
{
    require(!socketpair(AF_UNIX, SOCK_STREAM, 0, channel->ends));
}

static void open_counter(struct channel *channel)
{
    channel->ends[0] = channel->ends[1] = eventfd(0, 0);
}

/* The host chooses a free port, or a name. */
static void open_sockets(struct channel *channel, sa_family_t family, int type)
{
    channel->address.internet =
        (struct sockaddr_in){.sin_family = family, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    channel->size = sizeof channel->address;
    channel->ends[0] = socket(family, type, 0);
    channel->ends[1] = socket(family, type, 0);
    require(!bind(channel->ends[0], &channel->address.any,
                  family == AF_UNIX ? sizeof family : sizeof channel->address.internet));
    require(!getsockname(channel->ends[0], &channel->address.any, &channel->size));
    require(type == SOCK_DGRAM || !listen(channel->ends[0], 1));
}

static void call(struct channel *channel)
{
    require(!connect(channel->ends[1], &channel->address.any, channel->size));
}

static void answer(struct channel *channel)
{
    channel->ends[0] = accept(channel->ends[0], NULL, NULL);
}

static void open_listener(struct channel *channel)
{
    open_sockets(channel, AF_INET, SOCK_STREAM);
}

static void open_tcp(struct channel *channel)
{
    open_listener(channel);
    call(channel);
    answer(channel);
}

static void open_local(struct channel *channel)
{
    open_sockets(channel, AF_UNIX, SOCK_STREAM);
    call(channel);
    answer(channel);
}

static void open_udp(struct channel *channel)
{
    open_sockets(channel, AF_INET, SOCK_DGRAM);
}

static void put(struct channel *channel)
{
    require(write(channel->ends[1], &(uint64_t){1}, 8) == 8);
}

static void post(struct channel *channel)
{
    require(sendto(channel->ends[1], "datagram", 8, 0, &channel->address.any, channel->size) == 8);
}

static void hang_up(struct channel *channel)
{
    close(channel->ends[1]);
}

static void signal_parent(struct channel *channel)
{
    (void)channel;
    kill(getppid(), SIGUSR1);
}

static void get(struct channel *channel)
{
    require(read(channel->ends[0], &(uint64_t){0}, 8) == 8);
}

static void get_end(struct channel *channel)
{
    close(channel->ends[1]);
    require(read(channel->ends[0], &(char){0}, 1) == 0);
}

static void by_poll(struct channel *channel)
{
    require(poll(&(struct pollfd){channel->ends[0], POLLIN, 0}, 1, -1) == 1);
}

static void by_select(struct channel *channel)
{
    fd_set set;
    FD_ZERO(&set);
    FD_SET(channel->ends[0], &set);
    require(select(channel->ends[0] + 1, &set, NULL, NULL, &(struct timeval){HOUR, 0}) == 1);
}

static void by_epoll(struct channel *channel)
{
    struct epoll_event event = {EPOLLIN, {.ptr = channel}};
    int epoll = epoll_create1(0);
    require(!epoll_ctl(epoll, EPOLL_CTL_ADD, channel->ends[0], &event));
    require(epoll_wait(epoll, &event, 1, -1) == 1);
}

static void by_signal(struct channel *channel)
{
    (void)channel;
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    require(sigwaitinfo(&set, NULL) == SIGUSR1);
}

static void by_wait(struct channel *channel)
{
    (void)channel;
    require(!waitid(P_ALL, 0, &(siginfo_t){0}, WEXITED | WNOWAIT));
}

static void nothing(struct channel *channel)
{
    (void)channel;
}

/* With a word, it plays only the last round, which has no channel and so runs side by side. */
void run_relay(char **words)
{
    static const struct {
        step *open, *tell, *hear;
    } rounds[] = {
        {open_pipe, put, get},         {open_pipe, put, by_poll},
        {open_pipe, put, by_select},   {open_pipe, put, by_epoll},
        {open_pipe, hang_up, get_end}, {open_pair, put, get},
        {open_counter, put, get},      {open_tcp, put, get},
        {open_local, put, get},        {open_listener, call, answer},
        {open_udp, post, get},         {nothing, signal_parent, by_signal},
        {nothing, nothing, by_wait},   {nothing, nothing, nothing},
    };
    size_t count = sizeof rounds / sizeof *rounds;
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    sigprocmask(SIG_BLOCK, &set, NULL);
    rung_roi_begin();
    for (size_t i = *words ? count - 1 : 0; i < (*words ? count : count - 1); i++) {
        struct channel channel = {0};
        rounds[i].open(&channel);
        pid_t child = fork();
        if (!child) {
            work();
            rounds[i].tell(&channel);
            _exit(0);
        }
        rounds[i].hear(&channel);
        work();
        require(status_of(child) == 0);
    }
    rung_roi_end();
}
