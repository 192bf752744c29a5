// ring.yaml in SystemC, from sc_fifo and SC_METHOD, which is faster than SC_THREAD. A clocked relay
// runs in every cycle; an event-driven one sleeps on its FIFOs. Elaboration is not timed.
#include <chrono>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <optional>
#include <string>
#include <systemc>

using namespace sc_core;

namespace
{

using Link = sc_fifo<uint64_t>;
constexpr int capacity = 2;

struct Relay : sc_module {
    SC_HAS_PROCESS(Relay);

    sc_fifo_in<uint64_t> in;
    sc_fifo_out<uint64_t> out;
    sc_time period;
    uint64_t tokens;
    uint64_t moved = 0;
    bool on_edge = true;

    // Event-driven if there is no clock.
    Relay(const sc_module_name &name, sc_clock *clock, const sc_time &cycle, uint64_t own_tokens)
        : sc_module(name), period(cycle), tokens(own_tokens)
    {
        if (clock) {
            SC_METHOD(tick);
            sensitive << clock->posedge_event();
            dont_initialize();
        } else {
            SC_METHOD(react);
        }
    }

    void tick()
    {
        uint64_t message = 0;
        if (out.num_free() == 0)
            return;
        if (tokens > 0)
            tokens--;
        else if (!in.nb_read(message))
            return;
        out.nb_write(message);
        moved++;
    }

    // A FIFO tells of a change one delta later, and the relay may act on it in the next cycle.
    void react()
    {
        if (on_edge)
            tick();
        on_edge = false;
        if (out.num_free() == 0) {
            next_trigger(out.data_read_event());
        } else if (tokens == 0 && in.num_available() == 0) {
            next_trigger(in.data_written_event());
        } else {
            on_edge = true;
            next_trigger(period);
        }
    }
};

// Zero for anything but a positive number.
uint64_t read_count(const char *text)
{
    char *end = nullptr;
    long long count = std::strtoll(text, &end, 10);
    return *end == '\0' && count > 0 ? static_cast<uint64_t>(count) : 0;
}

} // namespace

int sc_main(int argc, char **argv)
{
    std::string style = argc == 5 ? argv[1] : "";
    uint64_t count = argc == 5 ? read_count(argv[2]) : 0;
    uint64_t spacing = argc == 5 ? read_count(argv[3]) : 0;
    uint64_t cycles = argc == 5 ? read_count(argv[4]) : 0;
    if ((style != "clocked" && style != "events") || count == 0 || spacing == 0 || cycles == 0) {
        std::fputs("usage: systemc-ring clocked|events RELAYS SPACING CYCLES\n", stderr);
        return 2;
    }

    sc_time period(1, SC_NS);
    std::optional<sc_clock> clock;
    if (style == "clocked")
        clock.emplace("clock", period);
    std::deque<Link> links;
    std::deque<Relay> relays;
    for (uint64_t i = 0; i < count; i++)
        links.emplace_back(("link" + std::to_string(i)).c_str(), capacity);
    for (uint64_t i = 0; i < count; i++) {
        Relay &relay = relays.emplace_back(("relay" + std::to_string(i)).c_str(),
                                           clock ? &*clock : nullptr, period, i % spacing == 0);
        relay.in(links[i]);
        relay.out(links[(i + 1) % count]);
    }
    sc_start(SC_ZERO_TIME);

    auto start = std::chrono::steady_clock::now();
    sc_start(period * static_cast<double>(cycles));
    std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;

    uint64_t hops = 0;
    for (const Relay &relay : relays)
        hops += relay.moved;
    std::printf("{\"hops\": %" PRIu64 ", \"seconds\": %.9f}\n", hops, elapsed.count());

    // Each destructor searches a list of all objects, which would take longer than the run.
    std::fflush(stdout);
    std::_Exit(EXIT_SUCCESS);
}
