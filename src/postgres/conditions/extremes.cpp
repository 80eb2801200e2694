#include <set>

#include "postgres/conditions/extremes.hpp"

namespace phen {
namespace {

struct Entry {
    Span span;
    OwnedDatum value;
};

// Whether the first entry beats the second.
class Beats {
public:
    Beats(MeasureKind kind, const TypeInfo& of_type)
        : type(&of_type), goes_by_time(kind == MeasureKind::first || kind == MeasureKind::last),
          wants_least(kind == MeasureKind::min || kind == MeasureKind::first), comparer(server([&] {
              return &lookup_type_cache(type->base, TYPECACHE_CMP_PROC_FINFO)->cmp_proc_finfo;
          })) {}

    bool operator()(const Entry& first, const Entry& second) const {
        if (goes_by_time && first.span != second.span)
            return (first.span < second.span) == wants_least;
        const int order = compare(first.value.get(), second.value.get());
        return wants_least ? order < 0 : order > 0;
    }

    const TypeInfo* type;

private:
    // A type with no order goes by its text.
    int compare(Datum first, Datum second) const {
        if (!OidIsValid(comparer->fn_oid))
            return text_from_datum(first, *type).compare(text_from_datum(second, *type));
        return DatumGetInt32(
            server([&] { return FunctionCall2Coll(comparer, type->collation, first, second); }));
    }

    bool goes_by_time;
    bool wants_least;
    FmgrInfo* comparer;
};

// Keeps only the entries that no later one beats, with the best at the front. Each value is added and dropped
// once, so it costs the same however many the window holds.
class QueuedExtreme final : public Aggregate {
public:
    QueuedExtreme(Beats order, bool may_remove) : beats(order), keeps_runners_up(may_remove) {}

    void add(Span span, Datum value, int times) override {
        if (times < 0) {
            while (!entries.empty() && entries.front().span <= span)
                entries.pop_front();
            return;
        }
        Entry entry{span, OwnedDatum(value, *beats.type)};
        while (!entries.empty() && !beats(entries.back(), entry))
            entries.pop_back();
        if (entries.empty() || keeps_runners_up)
            entries.push_back(std::move(entry));
    }

    std::optional<Datum> result() const override {
        return entries.empty() ? std::nullopt : std::optional(entries.front().value.get());
    }

    void save(std::string& bytes) const override {
        put_number(bytes, entries.size());
        for (const Entry& entry : entries) {
            put_time(bytes, entry.span.start, 0);
            put_time(bytes, entry.span.end, entry.span.start);
            put_text(bytes, text_from_datum(entry.value.get(), *beats.type));
        }
    }

    void load(ByteCursor& bytes) override {
        entries.resize(bytes.count());
        for (Entry& entry : entries) {
            entry.span.start = bytes.time(0);
            entry.span.end = bytes.time(entry.span.start);
            entry.value = OwnedDatum(datum_from_text(std::string(bytes.text()), *beats.type), *beats.type);
        }
    }

private:
    Beats beats;
    bool keeps_runners_up;
    std::deque<Entry> entries;
};

class SortedExtreme final : public Aggregate {
public:
    explicit SortedExtreme(Beats order) : entries(order) {}

    void add(Span span, Datum value, int times) override {
        Entry entry{span, OwnedDatum(value, *entries.key_comp().type)};
        if (times > 0)
            entries.insert(std::move(entry));
        else if (const auto found = entries.find(entry); found != entries.end())
            entries.erase(found);
    }

    std::optional<Datum> result() const override {
        return entries.empty() ? std::nullopt : std::optional(entries.begin()->value.get());
    }

    void save(std::string& /*bytes*/) const override {
        throw std::logic_error("these totals cannot be saved");
    }
    void load(ByteCursor& /*bytes*/) override { throw std::logic_error("these totals cannot be loaded"); }

private:
    std::multiset<Entry, Beats> entries;
};

} // namespace

std::unique_ptr<Aggregate> make_extreme(MeasureKind kind, const TypeInfo& type, Removal removal) {
    if (removal == Removal::any)
        return std::make_unique<SortedExtreme>(Beats(kind, type));
    return std::make_unique<QueuedExtreme>(Beats(kind, type), removal == Removal::oldest_first);
}

} // namespace phen
