// The stream that is loaded into.
#pragma once

#include "load/database/connection.hpp"

namespace phen::load {

// Its relations may be tables or updatable views. Names are quoted for SQL.
struct Stream {
    std::string positions;
    std::string vessels;
    std::string declarations;                  // empty if there is no such table that can be written
    std::vector<std::string> position_columns; // those of ours that can be written
    std::vector<std::string> vessel_columns;   // likewise, without mmsi
    bool has_text_keys = false;
};

Stream find_stream(Connection& connection, const std::string& name);

void run_stream(Connection& connection, const std::string& name);

} // namespace phen::load
