#include "algebra/exact_sum.hpp"
#include "language/measures.hpp"

#include <bit>
#include <cmath>

#include "postgres/conditions/aggregates.hpp"
#include "postgres/conditions/extremes.hpp"
#include "postgres/server/sql.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "utils/numeric.h"
}

namespace phen {
namespace {

__extension__ using Wide = __int128;

void put_wide(std::string& bytes, Wide number) {
    put_time(bytes, static_cast<std::int64_t>(number), 0);
    put_time(bytes, static_cast<std::int64_t>((number - static_cast<std::int64_t>(number)) >> 64), 0);
}

Wide read_wide(ByteCursor& bytes) {
    const Wide low = bytes.time(0);
    return low + Wide{bytes.time(0)} * (Wide{1} << 64);
}

[[noreturn]] void throw_out_of_range(const char* type) {
    throw SqlError(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, std::string("a sum is out of range for type ") + type);
}

template <typename Narrow>
Narrow narrowed(Wide number, const char* type) {
    if (number != static_cast<Narrow>(number))
        throw_out_of_range(type);
    return static_cast<Narrow>(number);
}

Datum call(PGFunction function, Datum first, Datum second = 0) {
    return server([&] { return DirectFunctionCall2(function, first, second); });
}

Datum numeric_of(Wide number) {
    if (number == static_cast<std::int64_t>(number))
        return call(int8_numeric, Int64GetDatum(static_cast<std::int64_t>(number)));
    constexpr std::int64_t base = 1'000'000'000'000'000'000;
    return call(numeric_add, call(numeric_mul, numeric_of(number / base), numeric_of(base)),
                numeric_of(number % base));
}

// The count of its values, and for the others their sum too.
class Count : public Aggregate {
public:
    void add(Span /*span*/, Datum /*value*/, int times) override { count += times; }
    std::optional<Datum> result() const override { return Int64GetDatum(count); }
    void save(std::string& bytes) const override { put_time(bytes, count, 0); }
    void load(ByteCursor& bytes) override { count = bytes.time(0); }

protected:
    std::int64_t count = 0;
};

class Seconds final : public Aggregate {
public:
    void add(Span span, Datum /*value*/, int times) override { microseconds += Wide{length(span)} * times; }
    std::optional<Datum> result() const override {
        return Float8GetDatum(static_cast<double>(microseconds) / USECS_PER_SEC);
    }
    void save(std::string& bytes) const override { put_wide(bytes, microseconds); }
    void load(ByteCursor& bytes) override { microseconds = read_wide(bytes); }

private:
    Wide microseconds = 0;
};

class Sum : public Count {
public:
    Sum(Oid of_type, bool is_average) : type(of_type), is_mean(is_average) {}

    std::optional<Datum> result() const final { return count <= 0 ? std::nullopt : std::optional(total()); }

protected:
    virtual Datum total() const = 0;

    Oid type;
    bool is_mean;
};

// Of integers, money or intervals, whose fields are all integers.
class WholeSum final : public Sum {
public:
    using Sum::Sum;

    void add(Span /*span*/, Datum value, int times) override {
        count += times;
        if (type == INTERVALOID) {
            const Interval& interval = *DatumGetIntervalP(value);
            sums = {sums[0] + Wide{interval.time} * times, sums[1] + Wide{interval.day} * times,
                    sums[2] + Wide{interval.month} * times};
        } else {
            sums[0] += times * Wide{type == INT2OID   ? DatumGetInt16(value)
                                    : type == INT4OID ? DatumGetInt32(value)
                                                      : DatumGetInt64(value)};
        }
    }

    void save(std::string& bytes) const override {
        Count::save(bytes);
        for (const Wide sum : sums)
            put_wide(bytes, sum);
    }

    void load(ByteCursor& bytes) override {
        Count::load(bytes);
        for (Wide& sum : sums)
            sum = read_wide(bytes);
    }

private:
    Datum total() const override {
        if (type == INTERVALOID) {
            Interval* sum = DatumGetIntervalP(sql_interval(0).datum);
            *sum = {narrowed<TimeOffset>(sums[0], "interval"), narrowed<int32>(sums[1], "interval"),
                    narrowed<int32>(sums[2], "interval")};
            return is_mean ? call(interval_div, IntervalPGetDatum(sum),
                                  Float8GetDatum(static_cast<double>(count)))
                           : IntervalPGetDatum(sum);
        }
        if (is_mean)
            return call(numeric_div, numeric_of(sums[0]), numeric_of(count));
        return type == INT8OID ? numeric_of(sums[0])
                               : Int64GetDatum(narrowed<std::int64_t>(sums[0], "bigint"));
    }

    std::array<Wide, 3> sums{};
};

class FloatSum final : public Sum {
public:
    using Sum::Sum;

    void add(Span /*span*/, Datum value, int times) override {
        count += times;
        sum.add(type == FLOAT4OID ? DatumGetFloat4(value) : DatumGetFloat8(value), times);
    }

    void save(std::string& bytes) const override {
        Count::save(bytes);
        for (const ExactSum::Parts* parts : {&sum.ordinary, &sum.huge}) {
            put_number(bytes, parts->size());
            for (const double part : *parts)
                put_fixed(bytes, std::bit_cast<std::uint64_t>(part), sizeof part);
        }
        for (const std::int64_t number : sum.not_finite)
            put_time(bytes, number, 0);
    }

    void load(ByteCursor& bytes) override {
        Count::load(bytes);
        for (ExactSum::Parts* parts : {&sum.ordinary, &sum.huge}) {
            parts->resize(bytes.count());
            for (double& part : *parts)
                part = std::bit_cast<double>(bytes.fixed(sizeof part));
        }
        for (std::int64_t& number : sum.not_finite)
            number = bytes.time(0);
    }

private:
    Datum total() const override {
        const bool is_real = type == FLOAT4OID && !is_mean;
        const double value = is_real ? static_cast<float>(sum.value()) : sum.value();
        if (std::isinf(value) && sum.has_only_finite_terms())
            throw_out_of_range(is_real ? "real" : "double precision");
        if (is_real)
            return Float4GetDatum(static_cast<float>(value));
        return Float8GetDatum(is_mean ? value / static_cast<double>(count) : value);
    }

    ExactSum sum;
};

class NumericSum final : public Sum {
public:
    NumericSum(const TypeInfo& numeric, bool is_average)
        : Sum(NUMERICOID, is_average), info(numeric), finite(numeric_of(0), info) {}

    void add(Span /*span*/, Datum value, int times) override {
        count += times;
        const auto is_special = [&] {
            return numeric_is_nan(DatumGetNumeric(value)) || numeric_is_inf(DatumGetNumeric(value));
        };
        if (server(is_special))
            special.add(DatumGetFloat8(call(numeric_float8, value)), times);
        else
            finite = OwnedDatum(call(times > 0 ? numeric_add : numeric_sub, finite.get(), value), info);
    }

    void save(std::string& bytes) const override {
        Count::save(bytes);
        put_text(bytes, text_from_datum(finite.get(), info));
        for (const std::int64_t number : special.not_finite)
            put_time(bytes, number, 0);
    }

    void load(ByteCursor& bytes) override {
        Count::load(bytes);
        finite = OwnedDatum(datum_from_text(std::string(bytes.text()), info), info);
        for (std::int64_t& number : special.not_finite)
            number = bytes.time(0);
    }

private:
    Datum total() const override {
        if (special.value() != 0)
            return call(float8_numeric, Float8GetDatum(special.value()));
        // Values that were taken out again must not leave their scale behind.
        const Datum sum = call(numeric_trim_scale, finite.get());
        return is_mean ? call(numeric_div, sum, numeric_of(count)) : sum;
    }

    const TypeInfo& info;
    OwnedDatum finite;
    ExactSum special; // only counts those that are not finite
};

Oid type_of_sum(Oid type, bool is_mean) {
    switch (type) {
    case INT2OID:
    case INT4OID:
        return is_mean ? NUMERICOID : INT8OID;
    case INT8OID:
    case NUMERICOID:
        return NUMERICOID;
    case FLOAT4OID:
        return is_mean ? FLOAT8OID : FLOAT4OID;
    case FLOAT8OID:
    case INTERVALOID:
        return type;
    default:
        return type == MONEYOID && !is_mean ? type : InvalidOid;
    }
}

} // namespace

ValueType type_of_measure(MeasureKind kind, std::optional<ValueType> argument, Dictionary& dictionary) {
    if (kind == MeasureKind::count || !argument)
        return {kind == MeasureKind::count ? Oid{INT8OID} : Oid{FLOAT8OID}, -1, InvalidOid};
    const TypeInfo& type = dictionary.type(*argument);
    const bool is_sum = kind == MeasureKind::sum || kind == MeasureKind::avg;
    const bool is_extreme = kind == MeasureKind::min || kind == MeasureKind::max;
    const Oid result = is_sum ? type_of_sum(type.base, kind == MeasureKind::avg)
                       : is_extreme && type.base == VARCHAROID ? Oid{TEXTOID}
                                                               : type.base;
    if (!OidIsValid(result) || (is_extreme && !OidIsValid(type.operations->lt_opr)))
        throw SqlError(ERRCODE_UNDEFINED_FUNCTION,
                       std::string(name_of(kind)) + "() cannot take type " +
                           server([&] { return format_type_be(type.base); }),
                       is_sum ? "It takes numbers and intervals. A cast is written X::float8."
                              : "It takes a type that has an order.");
    return {result, -1, is_sum ? InvalidOid : type.collation};
}

std::unique_ptr<Aggregate> make_aggregate(MeasureKind kind, const TypeInfo* argument, Removal removal) {
    if (kind == MeasureKind::count)
        return std::make_unique<Count>();
    if (argument == nullptr)
        return std::make_unique<Seconds>();
    if (kind != MeasureKind::sum && kind != MeasureKind::avg)
        return make_extreme(kind, *argument, removal);
    const bool is_mean = kind == MeasureKind::avg;
    if (argument->base == NUMERICOID)
        return std::make_unique<NumericSum>(*argument, is_mean);
    if (argument->family == Family::real)
        return std::make_unique<FloatSum>(argument->base, is_mean);
    return std::make_unique<WholeSum>(argument->base, is_mean);
}

} // namespace phen
