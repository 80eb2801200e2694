"""The temporal operators on operands that are partly in doubt. On exact operands they are exact.

`lapses` are the cells of horizons at which the operator's memory may have been lost. Only what it was in the middle of
there comes into doubt.
"""

from collections.abc import Callable
from itertools import product

from evaluator import GAP_TESTS, LENGTH_TESTS, OPEN, Span, relate
from life.bounds import (
    NOTHING,
    Bounds,
    Box,
    Result,
    Spans,
    after,
    between,
    bit,
    box_of,
    each,
    exactly,
    first,
    last,
    runs,
    upto,
    widen,
)

Durations = Callable[[float, float], list[int]]  # those that were in force between two times


def starts_of(state: Bounds) -> Bounds:
    return Bounds(state.sure & ~(state.maybe << 1), state.maybe & ~(state.sure << 1))


def ends_of(state: Bounds, now: int) -> Bounds:
    return Bounds(state.sure << 1 & ~state.maybe, state.maybe << 1 & ~state.sure) & exactly(upto(now))


def boundaries_of(intervals: Spans, is_end: bool) -> Bounds:
    result = NOTHING
    for span in intervals.sure:
        result |= exactly(bit(span[is_end]))
    for box in intervals.doubtful:
        result |= Bounds(0, box[is_end])
    return result & ~exactly(bit(OPEN))


def span_of(run: int, now: int) -> Span:
    return first(run), OPEN if last(run) == now else last(run) + 1


def intervals_of(kind: str, result: Result, now: int) -> Spans:
    if kind == "dynamic":
        return result
    if kind == "event":
        doubtful = ((bit(time), bit(time)) for time in each(result.maybe & ~result.sure))
        return Spans(frozenset((time, time) for time in each(result.sure)), frozenset(doubtful))
    sure, doubtful = set(), set()
    for run in runs(result.maybe):
        part = Bounds(result.sure & run, run)
        if part.is_exact:
            sure.add(span_of(run, now))
        else:
            doubtful.add((starts_of(part).maybe, ends_of(part, now).maybe | (bit(OPEN) if run & bit(now) else 0)))
    return Spans(frozenset(sure), frozenset(doubtful))


def runs_across(cells: int, lapses: int) -> int:
    return sum(run for run in runs(cells) if run & widen(lapses, 1)) if lapses else 0


def stretch(starts: Bounds, ends: Bounds, now: int) -> Bounds:
    def cells(opening: int, closing: int) -> int:
        held = 0
        for start in each(opening):
            held |= between(start, min(first(closing & ~opening & after(start)) - 1, now))
        return held

    return Bounds(cells(starts.sure, ends.maybe), cells(starts.maybe, ends.sure))


def last_stretch(starts: Bounds, ends: Bounds, now: int, lapses: int) -> Bounds:
    sure = maybe = 0
    anything = starts | ends
    for start in each(starts.maybe):
        reach = between(start + 1, first(anything.sure & after(start)))
        maybe |= between(start, last(reach & ends.maybe & ~starts.sure) - 1)
        end = first(anything.maybe & after(start))
        if starts.sure & bit(start) and ends.sure & ~starts.maybe & bit(end):
            sure |= between(start, end - 1)
    return Bounds(sure, maybe).doubting(runs_across(stretch(starts, ends, now).maybe, lapses) if lapses else 0)


def complement(left: Bounds, right: Bounds, margin: int, lapses: int) -> Bounds:
    removed = Bounds(widen(right.sure, margin), widen(right.maybe, margin))
    return left & ~removed.doubting(widen(lapses, margin) if margin else 0)


def iterate(
    operator: str, instants: Bounds, agree: Callable[[int, int], Bounds], durations: Durations, now: int, lapses: int
) -> Bounds:
    """`agree` tells when the `with` condition is true of two instants."""
    result = NOTHING
    may_be_open = operator != ">=@"
    for earlier in each(instants.maybe):
        next_sure = first(instants.sure & after(earlier))
        gap = between(earlier, min(next_sure - 1, now))
        lengths = durations(earlier, min(next_sure, now))
        if lapses & gap:
            result |= Bounds(0, gap)
        elif may_be_open and len(lengths) > 1:  # the run may have been open when the duration changed
            result |= Bounds(0, gap & upto(earlier + max(lengths)))

        for later in each(instants.maybe & between(earlier + 1, next_sure)):
            pair, link = between(earlier, later), between(earlier, later - 1)
            verdicts = [GAP_TESTS[operator](later - earlier, length) for length in durations(earlier, later)]
            agreement = agree(earlier, later) if any(verdicts) else NOTHING
            if not (agreement.maybe & pair or lapses & link):
                continue
            are_neighbours = instants.maybe & pair == instants.sure & pair == bit(earlier) | bit(later)
            is_sure = are_neighbours and all(verdicts) and not pair & ~agreement.sure and not lapses & link
            result |= Bounds(link if is_sure else 0, link)
            if may_be_open and not instants.sure & after(later):
                waits = [now < later + length for length in durations(later, now)]
                tail = between(later, now)
                surely_waits = is_sure and all(waits) and not instants.maybe & after(later) and not lapses & tail
                result |= Bounds(tail if surely_waits else 0, tail if any(waits) else 0)
    return result


def filter_by_length(kind: str, operand: Result, test: str, durations: Durations, now: int, lapses: int) -> Result:
    def verdicts(span: Span) -> list[bool]:
        start, end = span
        lengths = durations(start, min(end + 1, now))  # what ends on the horizon could still have gone on
        if end == OPEN:
            return [test == "greater" and now - start >= length for length in lengths]
        return [LENGTH_TESTS[test](end - start, length) for length in lengths]

    if kind == "dynamic":
        operand = operand.doubting(lapses)
        result = Spans(frozenset(span for span in operand.sure if all(verdicts(span))), operand.doubtful)
        for span in operand.sure - result.sure:
            if any(verdicts(span)):
                result |= Spans(doubtful=frozenset({(between(*span), between(*span))}))
        return result

    sure = maybe = 0
    for run in runs(operand.maybe):
        is_exact = not run & ~operand.sure
        if any(verdicts(span_of(run, now))) or not (is_exact or test == "greater"):
            maybe |= run
            if is_exact or (test == "greater" and len(durations(*span_of(run, now))) == 1):
                sure |= sum(part for part in runs(operand.sure & run) if all(verdicts(span_of(part, now))))
    return Bounds(sure, maybe).doubting(runs_across(operand.maybe, lapses))


def relate_boxes(relation: str, left: Box, right: Box, marks: int) -> Box | None:
    """What the relation may give. `marks` are the times that surely part the operands of `before`."""
    (a, b), (c, d) = left, right
    closed = b & d & ~bit(OPEN)
    match relation:
        case "before" if first(b) < last(c) and not marks & between(last(b) + 1, first(c) - 1):
            return a, d
        case "meets" if b & c:
            return a, d
        case "overlaps" if first(a) < last(c) and first(c) < last(b) and first(b) < last(d):
            return a, d
        case "starts" if a & c and first(b) < last(d):
            return a & c, d
        case "finishes" if first(c) < last(a) and closed:
            return c, closed
        case "equals" if a & c and closed:
            return a & c, closed
        case "contains" if first(a) < last(c) and first(d) < last(b):
            return a, b
    return None


def relation_of(relation: str, lefts: Spans, rights: Spans, lapses: int) -> Spans:
    found = frozenset(relate(relation, list(lefts.sure), list(rights.sure)))
    result = Spans(found)
    if lefts.doubtful or rights.doubtful:
        marks = sum({bit(b) for _, b in lefts.sure} | {bit(c) for c, _ in rights.sure})
        pairs = [*product(lefts.doubtful, rights.boxes()), *product(map(box_of, lefts.sure), rights.doubtful)]
        doubtful = {box for pair in pairs if (box := relate_boxes(relation, *pair, marks))}
        sure = found
        if relation == "before":
            for times in [ends for _, ends in lefts.doubtful] + [starts for starts, _ in rights.doubtful]:
                marks |= times
            neighbours = product(lefts.sure, rights.sure)
            sure = frozenset((a, d) for (a, b), (c, d) in neighbours if b < c and not marks & between(b + 1, c - 1))
        result = Spans(sure, frozenset(doubtful | set(map(box_of, found - sure))))
    if lapses:
        # A result that began before the horizon may have outlived its reason, which lay after it.
        earlier = [starts for starts, _ in lefts.boxes() + rights.boxes() if first(starts) <= last(lapses)]
        begun = {(starts | lapses, between(first(lapses), OPEN)) for starts in earlier}
        result = result.doubting(lapses) | Spans(doubtful=frozenset(begun))
    return result
