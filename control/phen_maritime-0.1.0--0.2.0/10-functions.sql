CREATE FUNCTION phen_distance(a geometry, b geometry) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_distance IS
    'Metres between two points of WGS 84: within 0.002% up to 1,000 km, and 0.6% beyond. NULL for anything but points on the globe.';

CREATE FUNCTION phen_length(line geometry) RETURNS float8
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_length IS 'The sum of phen_distance along a line. NULL for any other shape.';

CREATE FUNCTION phen_track_marks(before geometry, here geometry, after geometry, since float8, until float8,
                                 top_speed float8, jump_margin float8, rest_speed float8, anchor_speed float8,
                                 passage_speed float8, gap_time float8, lost_time float8) RETURNS text[]
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION phen_track_marks IS
    'What its neighbours'' positions show of a report: jump, blip, resumes, rest, go, edge or on_way. NULL for none.';

CREATE FUNCTION phen_speed_marks(before geometry, here geometry, after geometry, since float8, until float8,
                                 speed_before float8, speed float8, speed_after float8,
                                 top_speed float8, jump_margin float8, rest_speed float8, anchor_speed float8,
                                 passage_speed float8, gap_time float8, lost_time float8) RETURNS text[]
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION phen_speed_marks IS
    'What positions and speeds together show of a report: blip, frozen, rest, go or on_way. NULL for none.';

CREATE FUNCTION phen_is_ship(mmsi anyelement) RETURNS boolean
AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION phen_is_ship IS 'False for the nine-digit numbers of aircraft, beacons, buoys and aids to navigation.';

CREATE FUNCTION phen_square_outline(square integer) RETURNS geometry LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
RETURN ST_MakeEnvelope(((square + 1800) % 3600 - 1800) / 10.0, (square / 3600 - 900) / 10.0,
                       ((square + 1800) % 3600 - 1799) / 10.0, (square / 3600 - 899) / 10.0, 4326);
COMMENT ON FUNCTION phen_square_outline IS 'The square that phen_square numbers so.';
