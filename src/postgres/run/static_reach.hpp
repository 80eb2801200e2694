// Finds the entities that a change to static inputs can affect, so that only those are repaired.
//
// Say the outline of one port is edited, so one row of `port` went and one came. Each atom that looks in
// `port` is followed up in the cheapest way that is sure:
//
//   port(Vessel, ...)     has the entity as an argument, so the two rows name the entities.
//   calling(Vessel, Port) and port(Port, ...)
//                         takes a value from recorded results, so only entities whose stored state holds
//                         that port's name can differ.
//   ais(Vessel, Place) and port(_, Area) and ST_Intersects(Area, Place)
//                         is tested on input rows. A probe, which is that condition over the two rows alone,
//                         is run on the input. An entity can differ only from its first row that passes.
//
// For any other atom, every entity is repaired.
#pragma once

#include "postgres/batch/static_changes.hpp"
#include "postgres/run/survey.hpp"

namespace phen {

void repair_static_changes(const Workplace& work, const StaticChanges& changes);

} // namespace phen
