// One end of the link between a batch's leader and one of its workers. Each process numbers values and slots
// in its own way, so values go as text.
#pragma once

#include "postgres/batch/recognition.hpp"

extern "C" {
#include "storage/shm_mq.h"
}

namespace phen {

// Each send is answered by the matching receive, which gives false or nothing if the other end has gone.
class Channel {
public:
    Channel(const Plan& shared, Dictionary& values, shm_mq_handle* from, shm_mq_handle* to)
        : plan(shared), dictionary(values), in(from), out(to) {}

    void send_number(std::int64_t number);
    std::optional<std::int64_t> receive_number();

    // Moves those entities' facts out of a reading.
    void send_facts(Reading& reading, const Share& share);
    // Ahead of send_facts(), adds the reading's counts to what the other end receives.
    void send_counts(Reading& reading);
    bool receive_facts(const Scan& scan, Reading& reading);

    void send_rows(std::span<RowStore* const> stores);
    bool receive_rows(std::span<RowStore* const> stores);

    void send_costs(const Costs& costs);
    bool receive_costs(Costs& costs);

    void close();

private:
    const Plan& plan;
    Dictionary& dictionary;
    shm_mq_handle* in;
    shm_mq_handle* out;
};

} // namespace phen
