#include "engine/operators/ledger.hpp"

#include "engine/storage/codec.hpp"

namespace phen {

std::string Ledger::encode(const Engine& engine) const {
    std::string bytes;
    for (const auto& [start, accounts] : starts) {
        put_time(bytes, start, 0);
        put_number(bytes, accounts.size());
        for (const auto& [key, totals] : accounts) {
            for (const Value value : key)
                put_text(bytes, engine.conditions.spelling().text_of(value));
            put_text(bytes, totals);
        }
    }
    return bytes;
}

Ledger Ledger::decode(const Engine& engine, const PlanNode& node, std::string_view encoded, Time until) {
    Ledger ledger{until, {}};
    for (ByteCursor bytes(encoded); !bytes.at_end();) {
        Accounts& accounts = ledger.starts[bytes.time(0)];
        for (std::size_t count = bytes.count(); count > 0; --count) {
            Key key;
            for (const Variable variable : grouping_variables(node))
                key.push_back(engine.conditions.spelling().value_of(
                    std::string(bytes.text()), engine.plan.variables_of(node)[variable].type));
            accounts[key] = bytes.text();
        }
    }
    return ledger;
}

} // namespace phen
