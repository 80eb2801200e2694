// What happens when a condition raises an error. The error gets a line that names the definition and the row.
// Under on_error => 'skip', a data error is only noted, and the test counts as false.
//
// An error can be survived only by rolling back a subtransaction, and one for each test would be slow. So
// many tests share one, a fence, in which nothing is written. After an error it is rolled back and begun
// again.
#pragma once

#include "postgres/catalogue/rejects.hpp"
#include "postgres/conditions/static_table.hpp"

namespace phen {

struct Shown {
    std::string name;
    NullableDatum value;
    const TypeInfo* type;
};

// A row that a test was looking at.
struct Suspect {
    std::optional<std::size_t> input; // nothing if the values are those of a definition's variables
    Value entity = no_value;
    std::optional<Time> time;
    std::vector<Shown> values;
};

// Whoever has conditions solved. It is asked only after an error.
class Subject {
public:
    virtual Suspect describe() const = 0;

protected:
    ~Subject() = default;
};

class Faults {
public:
    struct StaticRow {
        const Atom* atom;
        StaticTable* table;
        std::uint32_t row;
    };

    Faults(const Plan& watched, Dictionary& values, OnError choice)
        : on_error(choice), plan(watched), dictionary(values) {}

    // The action may solve conditions, and must write nothing to the database.
    template <typename Action>
    void fenced(const Action& action) {
        if (on_error == OnError::stop || is_fenced)
            action();
        else
            fence(action);
    }

    // `evaluate` runs `sql`. If it fails and that is skipped, this gives false or nothing.
    template <typename Evaluate>
    auto survive(const PlanNode& node, const SqlExpression& sql, const Evaluate& evaluate) {
        try {
            return evaluate();
        } catch (const ServerError& error) {
            handle(error, node, sql);
            return decltype(evaluate())();
        }
    }

    std::vector<Reject> rejects();

    OnError on_error;
    const Subject* subject = nullptr;
    boost::container::small_vector<StaticRow, 4> static_rows; // that the search has come through

private:
    struct Finding {
        Reject reject;
        std::int64_t failures = 0;
        Finding* partner = nullptr; // the static row that it last failed with
        std::int64_t rows_beside_partner = 0;
        bool is_at_fault = false;
    };
    using Findings = std::map<Fingerprint, Finding>;

    void fence(const std::function<void()>& action);
    void handle(const ServerError& error, const PlanNode& node, const SqlExpression& sql);
    std::optional<StaticRow> static_row_in(const SqlExpression& sql) const;
    Suspect describe(const StaticRow& used) const;
    std::string in_words(const Suspect& suspect) const;
    Finding* note(Findings& findings, const Suspect& suspect, std::size_t definition, const char* error);
    static void judge(Finding& row);

    const Plan& plan;
    Dictionary& dictionary;
    bool is_fenced = false;
    Findings timed_findings;
    Findings static_findings;
    Finding* latest = nullptr; // of the timed ones
};

} // namespace phen
