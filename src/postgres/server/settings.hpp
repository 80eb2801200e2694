// The configuration parameters, named phen.*.
#pragma once

namespace phen::settings {

inline int memory_limit_kb = 1024 * 1024;
inline int batch_rows = 20000000;
inline int feed_backlog = 1000000;
inline bool fast_paths = true;

void define();

} // namespace phen::settings
