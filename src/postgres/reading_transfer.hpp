// Passes the events that a worker has read to its leader. Each process numbers values and slots in its own
// way, so values go as text.
#pragma once

#include "postgres/reader.hpp"

extern "C" {
#include "storage/shm_mq.h"
}

namespace phen {

// Both readings are of all the plan's divisions.
void send_reading(shm_mq_handle* queue, Program& program, Reading& reading);

// Returns when the sender detaches.
void receive_reading(shm_mq_handle* queue, Program& program, Reading& reading);

} // namespace phen
