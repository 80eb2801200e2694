#include "load/json/json_rows.hpp"

#include "load/columns/description.hpp"
#include "load/columns/vessel_column.hpp"
#include "load/error.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <bit>

namespace phen::load {
namespace {

constexpr std::size_t bytes_to_sample = 4 * longest_record;

// A live feed may start with a greeting, or with messages that say nothing of a ship.
constexpr std::size_t live_rows_to_wait = 200;

} // namespace

JsonRows::JsonRows(Intake& intake) : intake_(intake) {
    table_.is_sparse = true;
    intake.tally().row_noun = "record";
}

void JsonRows::add(const Record& row) {
    if (nmea_)
        return read(row);
    const bool is_live = intake_.format().is_live;
    const bool has_room = table_.sample.size() < Table::rows_to_sample && sampled_bytes_ < bytes_to_sample;
    const bool is_telling = brings_telling_key() && findings_left_ > 0;
    if (!reader_ || is_telling || (is_live && has_room))
        keep(row);
    if (!reader_) {
        try {
            if (is_live || !has_room)
                find_columns();
        } catch (const InputError&) {
            if (!is_live || !has_room || table_.sample.size() >= live_rows_to_wait)
                throw;
        }
        if (reader_ || nmea_)
            read_sample();
        return;
    }
    if (is_telling || (is_live && has_room && std::has_single_bit(table_.sample.size()))) {
        try {
            --findings_left_;
            find_columns();
        } catch (const InputError& error) {
            // One odd record must not end a feed that works.
            if (!is_live || !reader_->layout().has_position())
                throw;
            intake_.note(std::string("kept the columns as they were, although ") + error.what());
        }
    }
    read(row);
}

bool JsonRows::brings_telling_key() {
    bool is_telling = false;
    for (; columns_seen_ < table_.names.size(); ++columns_seen_) {
        const std::string& name = table_.names[columns_seen_];
        const std::optional<Suggestion> suggestion = suggest_role(name);
        is_telling = is_telling || (suggestion && suggestion->role != Role::other) ||
                     lower_case(table_.leaf(columns_seen_)) == "d";
    }
    return is_telling;
}

void JsonRows::keep(const Record& row) {
    Record& copy = table_.sample.emplace_back(row);
    for (std::string_view& field : copy.fields) {
        sampled_bytes_ += sizeof field + field.size();
        if (!field.empty())
            field = sampled_text_.emplace_back(field);
    }
}

void JsonRows::read_sample() {
    for (const Record& row : table_.sample)
        read(row);
}

std::optional<Column> JsonRows::sentence_column() const {
    if (!named_for(table_, Role::lat).empty() || !named_for(table_, Role::point).empty())
        return std::nullopt;
    for (Column column = 0; column < table_.names.size(); ++column)
        if (mostly(table_, column, [](std::string_view field) {
                return parse_nmea_line(take_field(field, '\n')).kind == LineKind::ais;
            }))
            return column;
    return std::nullopt;
}

void JsonRows::find_columns() {
    if (const std::optional<Column> column = reader_ ? std::nullopt : sentence_column()) {
        sentences_ = *column;
        sentence_times_ = find_time_columns(table_, intake_.format());
        nmea_.emplace(intake_);
        return;
    }
    Layout layout = find_layout(table_, intake_.format());
    reader_.emplace(table_, std::move(layout), intake_);
}

void JsonRows::read(const Record& row) {
    if (reader_)
        return reader_->read(row);
    std::string scratch;
    const std::string_view time =
        sentence_times_.empty() ? "" : time_text(row, sentence_times_.front(), scratch);
    std::string_view sentences = row[sentences_];
    if (sentences.empty())
        intake_.skip_malformed(row.line, Reason::no_report);
    while (!sentences.empty())
        nmea_->read(take_field(sentences, '\n'), row.line, time);
}

void JsonRows::finish() {
    if (!reader_ && !nmea_) {
        if (table_.sample.empty())
            return;
        find_columns();
        read_sample();
    }
    if (nmea_)
        return nmea_->finish();
    intake_.tally().findings = describe(reader_->layout(), table_);
    for (const std::string& note : reader_->layout().notes)
        intake_.note(note);
}

void JsonRows::refuse_error_reply() const {
    for (Column column = 0; column < table_.names.size(); ++column)
        if (is_among(keyword(table_.names[column]),
                     "error errors errormessage errorsmessage errordescription"))
            for (const std::string_view said : values_of(table_, column))
                if (!is_among(said, "true false") && !parse_number(said))
                    throw NoReports("this is a publisher's reply to a request that failed: " + shown(said));
}

bool JsonRows::may_hold_reports() const {
    const auto has = [&](Role role) { return !named_for(table_, role).empty(); };
    return reader_ || nmea_ || names_vessels_surely(table_) ||
           (has(Role::time) && (has(Role::lat) || has(Role::point)));
}

} // namespace phen::load
