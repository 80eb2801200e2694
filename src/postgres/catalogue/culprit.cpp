#include "postgres/catalogue/culprit.hpp"

#include "postgres/server/blame.hpp"
#include "postgres/server/heap.hpp"

namespace phen {
namespace {

[[noreturn]] void rethrow_against(const Stream& stream, StatementNumber culprit, const char* more) {
    working_for = nobody;
    if (culprit >= stream.phenomena.size())
        throw;
    const UnlimitedHeap room_for_the_message;
    const ServerError error = current_exception_as_error();
    if (is_circumstantial(error.data->sqlerrcode))
        throw ServerError(error);
    const StoredPhenomenon& stored = stream.phenomena[culprit];
    if (blame_in(*error.data).empty())
        add_blame(error,
                  (stored.is_input ? input_in_words : definition_in_words)(to_utf8(stored.name)) + more);
    throw Failed(error, culprit);
}

} // namespace

void naming_culprit(const Stream& stream, const std::function<void()>& action) {
    working_for = nobody;
    try {
        action();
    } catch (const HeapLimitReached& full) {
        rethrow_against(stream, full.largest_holder, ", which held the most memory");
    } catch (const std::logic_error&) { // phen's own fault
        throw;
    } catch (...) {
        rethrow_against(stream, working_for, "");
    }
}

} // namespace phen
