#include "engine/causes.hpp"

namespace phen {
namespace {

bool has_same_text(const Expression& first, const Expression& second) {
    return first.extent.begin == second.extent.begin && first.extent.end == second.extent.end;
}

Reason operand_of(const Reason& parent, std::size_t side, Span span) {
    Reason reason = beneath(parent, Finding::holds);
    reason.part = &parent.part->parts[side];
    reason.has_own_text = !has_same_text(*reason.part, *parent.part);
    reason.span = span;
    for (Variable variable = 0; variable < reason.binding.size(); ++variable)
        if (!reason.part->scope.free[variable])
            reason.binding[variable] = no_value;
    return reason;
}

void add_as_absent(Reason reason, std::vector<Reason>& found) {
    if (reason.has_own_text) {
        reason.finding = Finding::absent;
        found.push_back(std::move(reason));
        return;
    }
    for (std::size_t side = 0; side < reason.part->parts.size(); ++side)
        add_as_absent(operand_of(reason, side, reason.span), found);
}

} // namespace

Reason beneath(Reason reason, Finding finding) {
    reason.finding = finding;
    reason.depth += reason.has_own_text ? 1 : 0;
    reason.has_own_text = true;
    return reason;
}

Spans Causes::nearby(std::size_t side, Duration margin) {
    Spans spans = evaluator.evaluate(expression.parts[side], reason.binding).take();
    std::erase_if(spans, [&](Span span) {
        return later_by(span.end, margin) < whole().start || earlier_by(span.start, margin) > whole().end;
    });
    return spans;
}

bool Causes::still_holds() {
    return std::ranges::binary_search(evaluator.evaluate(expression, reason.binding).view(), whole());
}

void Causes::add(std::size_t side, Span span, const Binding& values) {
    Reason parent = reason;
    parent.binding = values;
    found.push_back(operand_of(parent, side, span));
}

bool Causes::add_each(std::size_t side, const std::function<bool(Span)>& is_cause) {
    const std::size_t before = found.size();
    for (const Span span : nearby(side))
        if (is_cause(span))
            add(side, span);
    return found.size() > before;
}

bool Causes::add_around(std::size_t side) {
    return add_each(side, [&](Span span) { return encloses(span, whole()); });
}

bool Causes::add_cover() {
    std::vector<Reason> pieces;
    for (std::size_t side = 0; side < reason.part->parts.size(); ++side)
        for (const Span span : nearby(side))
            pieces.push_back(operand_of(reason, side, span));
    const bool is_whole = keep_cover(pieces, whole(), reason.part->kind);
    std::ranges::move(pieces, std::back_inserter(found));
    return is_whole;
}

void Causes::add_absent(std::size_t side) {
    add_as_absent(operand_of(reason, side, whole()), found);
}

void Causes::add_condition() {
    found.push_back(beneath(reason, Finding::condition));
}

void Causes::add_many(std::size_t side, std::size_t count,
                      const std::function<std::pair<Span, Binding>(std::size_t)>& nth) {
    constexpr std::size_t most = 10;
    for (std::size_t i = 0; i < count; ++i) {
        if (i == most / 2 && count > most) {
            Reason& rest = found.emplace_back(beneath(reason, Finding::omitted));
            rest.omitted_instants = count - most;
            rest.span = {nth(i).first.start, nth(i + count - most - 1).first.end};
            i += count - most;
        }
        const auto [span, values] = nth(i);
        add(side, span, values);
    }
}

} // namespace phen
