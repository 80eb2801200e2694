// Makes an existing memory context current for a scope.
#pragma once

#include "postgres/server/server.hpp"

namespace phen {

class InContext {
public:
    explicit InContext(MemoryContext context) : outer(MemoryContextSwitchTo(context)) {}
    ~InContext() { MemoryContextSwitchTo(outer); }
    InContext(const InContext&) = delete;
    InContext& operator=(const InContext&) = delete;

private:
    MemoryContext outer;
};

} // namespace phen
