/* The settings of BookSim 2, and their defaults. */
#include "import.h"

/* clang-format off */
#define TRANSLATED(name, preset) {#name, BOOKSIM_TRANSLATED, preset, NULL}
#define FIXED(name, preset) {#name, BOOKSIM_FIXED, preset, NULL}
#define IGNORED(name) {#name, BOOKSIM_IGNORED, "", NULL}

static const struct booksim_key keys[] = {
    TRANSLATED(topology, "torus"), TRANSLATED(k, "8"), TRANSLATED(n, "2"),
    TRANSLATED(routing_function, "none"), TRANSLATED(use_noc_latency, "1"),
    TRANSLATED(num_vcs, "16"), TRANSLATED(vc_buf_size, "8"), TRANSLATED(routing_delay, "1"),
    TRANSLATED(vc_alloc_delay, "1"), TRANSLATED(sw_alloc_delay, "1"),
    TRANSLATED(st_prepare_delay, "0"), TRANSLATED(st_final_delay, "1"),
    TRANSLATED(credit_delay, "0"), TRANSLATED(traffic, "uniform"),
    TRANSLATED(injection_rate, "0.1"), TRANSLATED(injection_rate_uses_flits, "0"),
    TRANSLATED(packet_size, "1"), TRANSLATED(sim_type, "latency"),

    {"vc_allocator", BOOKSIM_FIXED, "islip", "separable_input_first"},
    {"sw_allocator", BOOKSIM_FIXED, "islip", "separable_input_first"},
    FIXED(router, "iq"), FIXED(c, "1"), FIXED(subnets, "1"), FIXED(classes, "1"),
    FIXED(link_failures, "0"), FIXED(arb_type, "round_robin"), FIXED(speculative, "0"),
    FIXED(noq, "0"), FIXED(vct, "0"), FIXED(buffer_policy, "private"), FIXED(buf_size, "-1"),
    FIXED(output_buffer_size, "-1"), FIXED(wait_for_tail_credit, "0"),
    FIXED(vc_busy_when_full, "0"), FIXED(vc_prioritize_empty, "0"),
    FIXED(vc_priority_donation, "0"), FIXED(vc_shuffle_requests, "0"),
    FIXED(hold_switch_for_packet, "0"), FIXED(input_speedup, "1"), FIXED(output_speedup, "1"),
    FIXED(internal_speedup, "1.0"), FIXED(priority, "none"), FIXED(injection_process, "bernoulli"),
    FIXED(use_read_write, "0"), FIXED(include_queuing, "1"), FIXED(sim_power, "0"),

    IGNORED(acc_stopping_thres), IGNORED(acc_warmup_thres), IGNORED(active_packets_out),
    IGNORED(alloc_iters), IGNORED(batch_count), IGNORED(batch_size), IGNORED(burst_alpha),
    IGNORED(burst_beta), IGNORED(burst_r1), IGNORED(channel_file), IGNORED(channel_sweep),
    IGNORED(channel_width), IGNORED(class_priority), IGNORED(deadlock_warn_timeout),
    IGNORED(ejected_flits_out), IGNORED(fail_seed), IGNORED(feedback_aging_scale),
    IGNORED(feedback_offset), IGNORED(free_credits_out), IGNORED(in_ports),
    IGNORED(injected_flits_out), IGNORED(latency_thres), IGNORED(max_credits_out),
    IGNORED(max_held_slots), IGNORED(max_outstanding_requests), IGNORED(max_samples),
    IGNORED(measure_stats), IGNORED(network_file), IGNORED(out_ports), IGNORED(output_delay),
    IGNORED(outstanding_credits_out), IGNORED(packet_size_rate), IGNORED(pair_stats),
    IGNORED(perm_seed), IGNORED(power_output_file), IGNORED(print_activity),
    IGNORED(print_csv_results), IGNORED(private_buf_end_vc), IGNORED(private_buf_size),
    IGNORED(private_buf_start_vc), IGNORED(private_bufs), IGNORED(read_reply_begin_vc),
    IGNORED(read_reply_end_vc), IGNORED(read_reply_size), IGNORED(read_reply_subnet),
    IGNORED(read_request_begin_vc), IGNORED(read_request_end_vc), IGNORED(read_request_size),
    IGNORED(read_request_subnet), IGNORED(received_flits_out), IGNORED(sample_period),
    IGNORED(seed), IGNORED(sent_flits_out), IGNORED(sent_packets_out), IGNORED(sim_count),
    IGNORED(spec_check_cred), IGNORED(spec_check_elig), IGNORED(spec_mask_by_reqs),
    IGNORED(spec_sw_allocator), IGNORED(stats_out), IGNORED(stopping_thres),
    IGNORED(stored_flits_out), IGNORED(tech_file), IGNORED(used_credits_out), IGNORED(viewer_trace),
    IGNORED(warmup_periods), IGNORED(warmup_thres), IGNORED(watch_file), IGNORED(watch_flits),
    IGNORED(watch_out), IGNORED(watch_packets), IGNORED(watch_transactions),
    IGNORED(write_fraction), IGNORED(write_reply_begin_vc), IGNORED(write_reply_end_vc),
    IGNORED(write_reply_size), IGNORED(write_reply_subnet), IGNORED(write_request_begin_vc),
    IGNORED(write_request_end_vc), IGNORED(write_request_size), IGNORED(write_request_subnet),
    IGNORED(x), IGNORED(xr), IGNORED(y), IGNORED(yr),
};
/* clang-format on */

const struct booksim_key *booksim_key_at(size_t position)
{
    return position < COUNT_OF(keys) ? &keys[position] : NULL;
}
