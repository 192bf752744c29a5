/* `cache-client PORT THREADS ROUNDS`: each thread sets and gets keys of a memcached on loopback. */
#include <netinet/in.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    THREADS_MAX = 64,
    TRIES = 1000,
    MICROSECONDS_BETWEEN_TRIES = 10000,
    TEXT = 256,
};

struct client {
    pthread_t thread;
    long port, number, rounds;
};

static _Noreturn void give_up(const char *text)
{
    (void)fprintf(stderr, "cache-client: %s\n", text);
    exit(EXIT_FAILURE);
}

/* The server may not be listening yet. */
static int call_server(long port)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)port),
                                  .sin_addr = {htonl(INADDR_LOOPBACK)}};
    for (int tries = 0; tries < TRIES; tries++) {
        int server = socket(AF_INET, SOCK_STREAM, 0);
        if (connect(server, (struct sockaddr *)&address, sizeof address) == 0)
            return server;
        close(server);
        usleep(MICROSECONDS_BETWEEN_TRIES);
    }
    give_up("no server answers");
}

static void exchange(int server, const char *request, const char *expected)
{
    char answer[TEXT];
    ssize_t size = (ssize_t)strlen(expected);
    if (write(server, request, strlen(request)) < 0 ||
        recv(server, answer, (size_t)size, MSG_WAITALL) != size ||
        memcmp(answer, expected, (size_t)size) != 0)
        give_up("a wrong answer");
}

static void *run_client(void *argument)
{
    const struct client *client = argument;
    int server = call_server(client->port);
    for (long round = 0; round < client->rounds; round++) {
        char key[64], request[TEXT], expected[TEXT];
        (void)snprintf(key, sizeof key, "key-%ld-%ld", client->number, round);
        (void)snprintf(request, sizeof request, "set %s 0 0 20\r\n%020ld\r\n", key, round);
        exchange(server, request, "STORED\r\n");
        (void)snprintf(request, sizeof request, "get %s\r\n", key);
        (void)snprintf(expected, sizeof expected, "VALUE %s 0 20\r\n%020ld\r\nEND\r\n", key, round);
        exchange(server, request, expected);
    }
    close(server);
    return NULL;
}

int main(int count, char **words)
{
    long threads = count == 4 ? strtol(words[2], NULL, 10) : 0;
    if (threads < 1 || threads > THREADS_MAX)
        give_up("give a port, from 1 to 64 threads, and the rounds of each");
    struct client clients[THREADS_MAX];
    for (long i = 0; i < threads; i++) {
        clients[i] = (struct client){
            .port = strtol(words[1], NULL, 10), .number = i, .rounds = strtol(words[3], NULL, 10)};
        if (pthread_create(&clients[i].thread, NULL, run_client, &clients[i]))
            give_up("cannot start a thread");
    }
    for (long i = 0; i < threads; i++)
        pthread_join(clients[i].thread, NULL);
    printf("%ld right answers\n", 2 * threads * clients->rounds);
    return EXIT_SUCCESS;
}
