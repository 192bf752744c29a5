#include "verify/account.h"

#include "base/error.h"
#include "verify/witness.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static bool fail_to_start(struct rung_error *error)
{
    return rung_error_set(error, RUNG_ERROR_FAILED, "cannot start a run: %s", strerror(errno));
}

_Noreturn static void become_witness(const struct rung_account *account, int descriptor,
                                     pid_t parent, size_t checkpoint_size)
{
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    FILE *facts = fdopen(descriptor, "w");
    if (!facts || getppid() != parent)
        _exit(EXIT_FAILURE);
    rung_witness_run(&account->brief, account->bytes, checkpoint_size, facts, account->reached);
    _exit(EXIT_SUCCESS);
}

static bool start_witness(struct rung_account *account, size_t checkpoint_size,
                          struct rung_error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return fail_to_start(error);
    (void)fflush(NULL); /* or a unit that calls exit() would write our buffers a second time */
    pid_t parent = getpid();
    pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        become_witness(account, ends[1], parent, checkpoint_size);
    }
    account->witness = child > 0 ? child : 0;
    account->facts = child > 0 ? fdopen(ends[0], "r") : NULL;
    if (!account->facts) {
        fail_to_start(error);
        close(ends[0]);
    }
    close(ends[1]);
    return account->facts != NULL;
}

/* Returns its wait status. */
static int end_witness(struct rung_account *account)
{
    int status = 0;
    while (account->witness && waitpid(account->witness, &status, 0) < 0 && errno == EINTR)
        continue;
    if (account->facts)
        (void)fclose(account->facts);
    account->witness = 0;
    account->facts = NULL;
    return status;
}

static bool reserve(struct rung_account *account, size_t size)
{
    if (size <= account->capacity)
        return true;
    free(account->bytes);
    account->bytes = malloc(size);
    account->capacity = account->bytes ? size : 0;
    return account->bytes != NULL;
}

static void note_crash(struct rung_account *account)
{
    int status = end_witness(account);
    struct rung_error *crash = account->bytes;
    account->fact =
        (struct rung_fact){*account->reached, sizeof *crash, RUNG_FACT_FAILURE, .unit = RUNG_NONE};
    rung_error_set(crash, RUNG_ERROR_FAILED, "the run crashed in or after cycle %" PRIu64,
                   *account->reached);
    if (WIFSIGNALED(status))
        rung_error_append(crash, " (%s)", strsignal(WTERMSIG(status)));
    else
        rung_error_append(crash, " (exit status %d)", WEXITSTATUS(status));
}

bool rung_account_advance(struct rung_account *account, struct rung_error *error)
{
    struct rung_fact *fact = &account->fact;
    bool is_whole = fread(fact, sizeof *fact, 1, account->facts) == 1;
    if (!reserve(account, is_whole ? rung_later(fact->size, sizeof *error) : sizeof *error))
        return rung_error_no_memory(error);
    if (!is_whole || fread(account->bytes, 1, fact->size, account->facts) != fact->size) {
        note_crash(account);
        return true;
    }
    if (fact->kind != RUNG_FACT_CHECKPOINT)
        return true;
    end_witness(account);
    return start_witness(account, fact->size, error) && rung_account_advance(account, error);
}

bool rung_account_open(struct rung_account *account, const char *name,
                       const struct rung_brief *brief, struct rung_error *error)
{
    *account = (struct rung_account){.name = name, .brief = *brief};
    void *page =
        mmap(NULL, sizeof(rung_cycle), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (page == MAP_FAILED)
        return fail_to_start(error);
    account->reached = page;
    return start_witness(account, 0, error) && rung_account_advance(account, error);
}

void rung_account_close(struct rung_account *account)
{
    if (account->witness)
        (void)kill(account->witness, SIGKILL);
    end_witness(account);
    if (account->reached)
        (void)munmap(account->reached, sizeof *account->reached);
    free(account->bytes);
}
