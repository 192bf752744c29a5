/*
 * A bank in the manner of TPC-B, on the system's SQLite. SQLite admits one writer to a database, so
 * each branch is a database of its own, in memory, behind a lock. Each thread is a branch's teller.
 * As in TPC-B, 15% of transactions are for an account of another branch, whose pages and statements
 * then move between cores.
 */
#include "team.h"

#include <pthread.h>
#include <sqlite3.h>
#include <stdint.h>
#include <stdio.h>

enum {
    THREADS,
    TRANSACTIONS,
    ACCOUNTS,
    ARGUMENTS
};

enum {
    VALUES = 3,
    TELLERS = 10,
    REMOTE_PERCENT = 15,
    AMOUNT_MAX = 99999,
};

enum statement {
    BEGIN,
    COMMIT,
    UPDATE_ACCOUNT,
    READ_ACCOUNT,
    UPDATE_TELLER,
    UPDATE_BRANCH,
    ADD_HISTORY,
    STATEMENTS
};

/* The parameters are the amount, the account and the teller. */
static const char *const texts[STATEMENTS] = {
    [BEGIN] = "BEGIN",
    [COMMIT] = "COMMIT",
    [UPDATE_ACCOUNT] = "UPDATE accounts SET balance = balance + ?1 WHERE id = ?2",
    [READ_ACCOUNT] = "SELECT balance FROM accounts WHERE id = ?2",
    [UPDATE_TELLER] = "UPDATE tellers SET balance = balance + ?1 WHERE id = ?3",
    [UPDATE_BRANCH] = "UPDATE branch SET balance = balance + ?1 WHERE id = 1",
    [ADD_HISTORY] = "INSERT INTO history VALUES (?1, ?2, ?3, zeroblob(22))",
};

#define BALANCES "(id INTEGER PRIMARY KEY, balance INTEGER, filler BLOB);"
#define ROWS                                                                           \
    " WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < %lu)" \
    " SELECT i, 0, zeroblob(84) FROM n;"

struct branch {
    _Alignas(64) pthread_mutex_t lock;
    sqlite3 *database;
    sqlite3_stmt *statements[STATEMENTS];
};

struct bank {
    struct branch *branches;
    unsigned long branch_count, transactions, accounts;
};

static void check(const struct branch *branch, int status)
{
    if (status != SQLITE_OK && status != SQLITE_ROW && status != SQLITE_DONE)
        give_up(sqlite3_errmsg(branch->database));
}

static void open_branch(void *context, unsigned member)
{
    const struct bank *bank = context;
    struct branch *branch = &bank->branches[member];
    pthread_mutex_init(&branch->lock, NULL);
    check(branch, sqlite3_open(":memory:", &branch->database));
    char schema[1024];
    (void)snprintf(schema, sizeof schema,
                   "CREATE TABLE accounts" BALANCES "CREATE TABLE tellers" BALANCES
                   "CREATE TABLE branch" BALANCES
                   "CREATE TABLE history (amount, account, teller, filler);"
                   "INSERT INTO accounts" ROWS "INSERT INTO tellers" ROWS "INSERT INTO branch" ROWS,
                   bank->accounts, (unsigned long)TELLERS, 1UL);
    check(branch, sqlite3_exec(branch->database, schema, NULL, NULL, NULL));
    for (size_t i = 0; i < STATEMENTS; i++)
        check(branch,
              sqlite3_prepare_v2(branch->database, texts[i], -1, &branch->statements[i], NULL));
}

static void execute(const struct branch *branch, enum statement which, const int64_t values[VALUES])
{
    sqlite3_stmt *statement = branch->statements[which];
    for (int i = 0; i < VALUES && i < sqlite3_bind_parameter_count(statement); i++)
        sqlite3_bind_int64(statement, i + 1, values[i]);
    check(branch, sqlite3_step(statement));
    sqlite3_reset(statement);
}

/* Runs the statements from `first` to `last` as one transaction. */
static void transact(struct branch *branch, enum statement first, enum statement last,
                     const int64_t values[VALUES])
{
    pthread_mutex_lock(&branch->lock);
    execute(branch, BEGIN, values);
    for (enum statement which = first; which <= last; which++)
        execute(branch, which, values);
    execute(branch, COMMIT, values);
    pthread_mutex_unlock(&branch->lock);
}

static int64_t draw(uint64_t *state, unsigned long bound)
{
    *state = *state * 6364136223846793005UL + 1442695040888963407UL;
    return (int64_t)((*state >> 32) % bound);
}

static void serve(void *context, unsigned member)
{
    const struct bank *bank = context;
    struct branch *own = &bank->branches[member];
    uint64_t state = (member + 1) * 0x9e3779b97f4a7c15UL;
    for (unsigned long i = 0; i < bank->transactions; i++) {
        int64_t values[VALUES];
        values[0] = draw(&state, 2 * AMOUNT_MAX + 1) - AMOUNT_MAX;
        values[1] = 1 + draw(&state, bank->accounts);
        values[2] = 1 + draw(&state, TELLERS);
        if (bank->branch_count == 1 || draw(&state, 100) >= REMOTE_PERCENT) {
            transact(own, UPDATE_ACCOUNT, ADD_HISTORY, values);
            continue;
        }
        unsigned long other = member + 1 + (unsigned long)draw(&state, bank->branch_count - 1);
        transact(&bank->branches[other % bank->branch_count], UPDATE_ACCOUNT, READ_ACCOUNT, values);
        transact(own, UPDATE_TELLER, ADD_HISTORY, values);
    }
}

static int64_t total(const struct bank *bank, const char *query)
{
    int64_t sum = 0;
    for (const struct branch *branch = bank->branches; branch < bank->branches + bank->branch_count;
         branch++) {
        sqlite3_stmt *statement = NULL;
        check(branch, sqlite3_prepare_v2(branch->database, query, -1, &statement, NULL));
        check(branch, sqlite3_step(statement));
        sum += sqlite3_column_int64(statement, 0);
        sqlite3_finalize(statement);
    }
    return sum;
}

int main(int count, char **words)
{
    (void)count;
    struct argument arguments[ARGUMENTS] = {
        [THREADS] = {"THREADS", 32, TEAM_MAX},
        [TRANSACTIONS] = {"TRANSACTIONS", 100, 1000000000},
        [ACCOUNTS] = {"ACCOUNTS", 1000, 100000000},
    };
    read_arguments(words, arguments, ARGUMENTS);
    /* As servers do: otherwise every allocation takes one global lock, to be counted. */
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    sqlite3_config(SQLITE_CONFIG_MULTITHREAD);
    sqlite3_initialize();
    unsigned threads = (unsigned)arguments[THREADS].value;
    struct bank bank = {allocate(threads, sizeof(struct branch)), threads,
                        arguments[TRANSACTIONS].value, arguments[ACCOUNTS].value};
    run_team(&(struct team){threads, open_branch, serve, &bank});

    int64_t paid = total(&bank, "SELECT sum(amount) FROM history");
    if (total(&bank, "SELECT sum(balance) FROM accounts") != paid ||
        total(&bank, "SELECT sum(balance) FROM tellers") != paid ||
        total(&bank, "SELECT sum(balance) FROM branch") != paid)
        give_up("the books do not balance");
    printf("%jd transactions, and the books balance\n",
           (intmax_t)total(&bank, "SELECT count(*) FROM history"));
    return 0;
}
