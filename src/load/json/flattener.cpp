#include "load/json/flattener.hpp"

#include "load/bytes/encoding.hpp"
#include "load/columns/column_names.hpp"
#include "load/error.hpp"
#include "load/values/stations.hpp"
#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

constexpr std::size_t longest_key_kept = 100;
constexpr std::size_t usual_width = 32;

} // namespace

Flattener::Flattener(const Format& format, std::vector<std::string>& names,
                     std::function<void(Record&)> on_row)
    : format_(format), names_(names), on_row_(std::move(on_row)), nodes_(1) {}

void Flattener::start(std::string_view logged_time, std::string_view topic_vessel) {
    frames_.clear();
    fields_.clear();
    bytes_.clear();
    numeric_key_.clear();
    current_ = 0;
    logged_time_ = logged_time;
    topic_vessel_ = topic_vessel;
}

std::string Flattener::path(std::size_t node, std::size_t from) const {
    const Node& last = nodes_[node];
    return last.parent == from || last.parent == 0 ? last.key : path(last.parent, from) + '.' + last.key;
}

std::size_t Flattener::child(std::size_t parent, std::string_view name) {
    const auto [found, is_new] = children_.try_emplace({parent, std::string(name)}, nodes_.size());
    if (!is_new)
        return found->second;
    if (nodes_.size() > most_keys) {
        children_.erase(found);
        throw OverLimit("there are more than " + std::to_string(most_keys) + " different keys");
    }
    Node& node = nodes_.emplace_back();
    node.parent = parent;
    node.key = as_utf8(name).value_or("?");
    const std::string whole = path(found->second, 0);
    std::optional<Suggestion> suggestion = suggest_role(whole);
    for (const auto& [role, given] : format_.columns)
        if (whole == given || whole.ends_with('.' + given))
            suggestion = Suggestion{role, Confidence::exact};
    if (suggestion) {
        const Role role = suggestion->role;
        node.locates = role == Role::lon || role == Role::lat;
        node.identifies = role == Role::mmsi && suggestion->confidence != Confidence::vague;
        node.is_time = role == Role::time;
        node.describes_vessel = describes_vessel(role);
    }
    return found->second;
}

void Flattener::key(std::string_view name) {
    name = trimmed(name).substr(0, longest_key_kept);
    const std::size_t parent = frames_.back().node;
    numeric_key_.clear();
    // Objects keyed by MMSI or by row number serve as arrays.
    if (!name.empty() && std::ranges::all_of(name, is_digit)) {
        numeric_key_ = name;
        current_ = parent;
        return;
    }
    // Records mostly repeat their keys in order.
    current_ = nodes_[last_key_].successor;
    if (current_ == 0 || nodes_[current_].parent != parent || nodes_[current_].key != name)
        current_ = child(parent, name);
    nodes_[last_key_].successor = current_;
    last_key_ = current_;
}

void Flattener::add_field(std::size_t node, std::string_view text) {
    fields_.push_back({node, bytes_.size(), text.size()});
    bytes_ += text;
}

void Flattener::value(std::string_view text) {
    text = trimmed(text);
    if (frames_.empty() || text.empty())
        return;
    Frame& frame = frames_.back();
    const std::size_t node = frame.is_object ? current_ : frame.node;
    if (node == 0) {
        has_met_keyless_values_ = true;
        return;
    }
    if (!frame.is_object || !numeric_key_.empty())
        ++frame.values;
    add_field(node, text);
    frame.locates = frame.locates || nodes_[node].locates || (text.ends_with(')') && parse_point(text));
    frame.identifies = frame.identifies || nodes_[node].identifies;
}

void Flattener::open(bool is_object, std::int64_t line) {
    if (frames_.size() == deepest)
        throw OverLimit("line " + std::to_string(line) + " is nested more than " + std::to_string(deepest) +
                        " levels deep");
    const bool is_in_array = frames_.empty() || !frames_.back().is_object;
    Frame frame;
    frame.is_object = is_object;
    frame.is_element = is_in_array || !numeric_key_.empty();
    frame.node = frames_.empty() ? 0 : is_in_array ? frames_.back().node : current_;
    frame.first_field = fields_.size();
    frame.first_byte = bytes_.size();
    frame.line = line;
    if (is_ship_mmsi(parse_integer(numeric_key_).value_or(0))) {
        add_field(child(frame.node, "mmsi"), numeric_key_);
        frame.identifies = true;
    }
    numeric_key_.clear();
    frames_.push_back(frame);
}

void Flattener::close() {
    Frame frame = frames_.back();
    frames_.pop_back();
    numeric_key_.clear();
    if (frame.values > 1 && nodes_[frame.node].identifies && frames_.size() == 1)
        throw InputError("this JSON holds a list for each column; write it as one object for each report, as "
                         "orient='records' does in pandas");
    if (frame.is_object)
        close_object(frame);
    else
        close_array(frame);
    if (frame.has_rows && frame.is_element) {
        fields_.resize(frame.first_field);
        bytes_.resize(frame.first_byte);
    }
    if (frames_.empty())
        return;
    Frame& parent = frames_.back();
    parent.has_rows = parent.has_rows || frame.has_rows;
    // A list of positions or of vessels is not its parent's own.
    if (!frame.is_element && frame.values <= 1 && (frame.is_object || !frame.has_rows)) {
        parent.locates = parent.locates || frame.locates;
        parent.identifies = parent.identifies || frame.identifies;
    }
}

// Several values become one field, with a line for each, so that none passes for the only one.
void Flattener::close_array(const Frame& array) {
    if (array.values < 2)
        return;
    has_met_keyless_values_ =
        has_met_keyless_values_ || (array.is_element && nodes_[array.node].key != "coordinates");
    std::string lines;
    for (std::size_t i = array.first_field; i < fields_.size(); ++i)
        lines.append(i == array.first_field ? "" : "\n").append(text_of(fields_[i]));
    fields_.resize(array.first_field);
    bytes_.resize(array.first_byte);
    add_field(array.node, lines);
}

void Flattener::close_object(Frame& object) {
    read_geometry(object);
    const bool is_outermost = std::ranges::none_of(frames_, &Frame::is_object);
    if (object.is_element && (object.locates || (!object.has_rows && (object.identifies || is_outermost)))) {
        emit(object);
        object.has_rows = true;
    }
}

// A GeoJSON point becomes well-known text. The "type" of a geometry or a feature is no type of ship.
void Flattener::read_geometry(Frame& object) {
    const auto own = [&](std::string_view name) {
        return std::find_if(fields_.begin() + static_cast<std::ptrdiff_t>(object.first_field), fields_.end(),
                            [&](const Field& field) {
                                const Node& node = nodes_[field.node];
                                return node.parent == object.node && node.key.size() == name.size() &&
                                       lower_case(node.key) == name;
                            });
    };
    std::string kind = lower_case(nodes_[object.node].key) == "geometry" ? "point" : "";
    if (const auto type = own("type"); type != fields_.end() && is_letter(text_of(*type).front())) {
        kind = lower_case(text_of(*type));
        if (is_among(
                kind,
                "feature featurecollection point multipoint linestring multilinestring polygon multipolygon"))
            fields_.erase(type);
    }
    object.has_rows = object.has_rows || kind == "featurecollection"; // even if it is empty
    const auto coordinates = kind.empty() ? fields_.end() : own("coordinates");
    if (coordinates == fields_.end())
        return;
    object.locates = true;
    std::string text = kind + '(' + std::string(text_of(*coordinates)) + ')';
    if (kind != "point")
        text = kind;
    std::ranges::replace(text, '\n', ' ');
    *coordinates = {coordinates->node, bytes_.size(), text.size()};
    bytes_ += text;
}

Column Flattener::column_named(const std::string& name) {
    const auto [found, is_new] = columns_.try_emplace(name, names_.size());
    if (is_new)
        names_.push_back(name);
    return found->second;
}

// The first value for a column stays.
void Flattener::put(Column column, std::string_view text) {
    if (column >= row_.fields.size())
        row_.fields.resize(column + 1);
    if (row_.fields[column].empty())
        row_.fields[column] = text;
}

void Flattener::put_own(const Field& field, std::size_t top) {
    auto& known = nodes_[field.node].column;
    if (!known || known->first != top)
        known = {top, column_named(path(field.node, top))};
    put(known->second, text_of(field));
}

void Flattener::emit(const Frame& object) {
    row_.fields.assign(std::min(names_.size(), usual_width), {});
    row_.line = object.line;
    for (std::size_t i = object.first_field; i < fields_.size(); ++i)
        put_own(fields_[i], object.node);
    // A point of a track takes the vessel from around it, and a vessel in a snapshot the time.
    std::size_t end = object.first_field;
    for (auto outer = frames_.rbegin(); outer != frames_.rend(); end = outer->first_field, ++outer)
        for (std::size_t i = outer->first_field; i < end; ++i) {
            const Node& node = nodes_[fields_[i].node];
            if (outer->identifies && !object.identifies && node.describes_vessel)
                put_own(fields_[i], outer->node);
            else if (!outer->identifies && node.is_time && node.parent == outer->node)
                put(column_named("enclosing " + node.key), text_of(fields_[i]));
        }
    if (!logged_time_.empty())
        put(column_named("start of line"), logged_time_);
    if (!topic_vessel_.empty())
        put(column_named("mmsi"), topic_vessel_);
    on_row_(row_);
}

} // namespace phen::load
