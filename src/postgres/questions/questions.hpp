// What phen_preview, phen_why and phen_timeline have in common.
#pragma once

#include "postgres/catalogue/stream.hpp"
#include "postgres/operators/range_values.hpp"
#include "postgres/questions/trusted_code.hpp"

namespace phen {

// The rights that a question about a stream is answered with, in a scope that cannot write.
//
// They are never more than the caller's. A caller who has the owner's rights and more, such as a superuser,
// keeps only the owner's: the stream's conditions, views and policies are the owner's code. Any other caller
// keeps their own, and is refused if the answer would run another role's code with them.
class Questioning {
public:
    explicit Questioning(const Stream& stream, const std::string& schemas = {});
    ~Questioning();
    Questioning(const Questioning&) = delete;
    Questioning& operator=(const Questioning&) = delete;

private:
    ActingAs role;
    std::optional<TrustedCodeOnly> protection;
    bool was_read_only = false;
};

// Refuses a role that may not use the view of an input that the definition needs, and says how to grant it.
void check_input_views(Stream& stream, const std::vector<Phenomenon>& phenomena, std::size_t definition);

// A tstzrange, which may be NULL.
SqlValue range_argument(FunctionCallInfo fcinfo, int position);

// From the columns start_time and end_time, of which the first is at `column`.
Span detection_span(const SqlRow& row, int column);

// Whether the current role may select from the table.
bool may_read(Oid table);

// As jsonb_build_object() makes it. The names are UTF-8.
SqlValue json_object(const std::vector<std::pair<std::string, SqlValue>>& fields);

} // namespace phen
