-- These functions run with the caller's rights, and with the search path that phen_maritime_setup gives them.

CREATE FUNCTION phen_maritime.describe(name text, purpose text, VARIADIC columns_and_comments text[])
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    relation regclass := format('%I.%I', current_schema, name);
BEGIN
    EXECUTE format('COMMENT ON %s %s IS %L',
                   (SELECT CASE relkind WHEN 'v' THEN 'VIEW' ELSE 'TABLE' END FROM pg_class WHERE oid = relation),
                   relation, purpose);
    FOR i IN 1..cardinality(columns_and_comments) BY 2 LOOP
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', relation, columns_and_comments[i], columns_and_comments[i + 1]);
    END LOOP;
END
$$;
COMMENT ON FUNCTION phen_maritime.describe IS 'Comments on a table or view and its columns.';

CREATE FUNCTION phen_maritime.input_columns()
RETURNS TABLE (input text, place integer, name text, type text, is_required boolean) LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
VALUES ('positions', 1, 'mmsi', 'bigint', true), ('positions', 2, 'ts', 'timestamptz', true),
       ('positions', 3, 'geom', 'geometry', true), ('positions', 4, 'sog', 'real', true),
       ('positions', 5, 'cog', 'real', false), ('positions', 6, 'heading', 'real', false),
       ('vessels', 1, 'mmsi', 'bigint', true), ('vessels', 2, 'name', 'text', false),
       ('vessels', 3, 'type', 'text', false),
       ('ports', 1, 'name', 'text', true), ('ports', 2, 'area', 'geometry', true),
       ('ports', 3, 'radius', 'real', false),
       ('fishing_areas', 1, 'name', 'text', true), ('fishing_areas', 2, 'area', 'geometry', true),
       ('zones', 1, 'name', 'text', true), ('zones', 2, 'area', 'geometry', true),
       ('zones', 3, 'speed_limit', 'real', true);
END;
COMMENT ON FUNCTION phen_maritime.input_columns IS 'The columns that are looked for in adopted tables.';

CREATE FUNCTION phen_maritime.column_type(relation regclass, name text) RETURNS regtype LANGUAGE sql STABLE
RETURN (SELECT coalesce(nullif(t.typbasetype, 0), t.oid) FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
        WHERE a.attrelid = relation AND a.attname = column_type.name AND a.attnum > 0);
COMMENT ON FUNCTION phen_maritime.column_type IS 'The type of a column, or NULL if there is no such column.';

CREATE FUNCTION phen_maritime.check_column(source regclass, name text, wanted regtype) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    actual regtype := phen_maritime.column_type(source, name);
    srid integer;
BEGIN
    IF NOT (CASE wanted
            WHEN 'geometry'::regtype THEN actual = wanted
            WHEN 'timestamptz'::regtype THEN actual IN (wanted, 'timestamp'::regtype)
            WHEN 'real'::regtype THEN (SELECT typcategory = 'N' FROM pg_type WHERE oid = actual)
            ELSE true END) THEN
        RAISE datatype_mismatch USING
            MESSAGE = format('column "%s" of %s has type %s, where %s is needed', name, source, actual, wanted),
            HINT = 'Add a generated column of that type, and name it in the argument "columns".';
    END IF;
    IF wanted = 'geometry'::regtype THEN
        SELECT nullif(postgis_typmod_srid(atttypmod), 0) INTO srid
        FROM pg_attribute WHERE attrelid = source AND attname = name;
        IF srid IS NULL THEN
            EXECUTE format('SELECT ST_SRID(%1$I) FROM %2$s WHERE %1$I IS NOT NULL LIMIT 1', name, source) INTO srid;
        END IF;
        IF srid <> 4326 THEN
            RAISE invalid_parameter_value USING
                MESSAGE = format('column "%s" of %s has SRID %s, where WGS 84 (4326) is needed', name, source, srid),
                HINT = 'Add a generated column with ST_Transform or ST_SetSRID, and name it in the argument "columns".';
        END IF;
    END IF;
END
$$;
COMMENT ON FUNCTION phen_maritime.check_column IS 'Refuses an adopted column that the definitions cannot use.';

CREATE FUNCTION phen_maritime.adopt(input text, source regclass, columns jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    wanted record;
    theirs text;
    selected text[];
    names jsonb := '{}';
BEGIN
    IF NOT has_any_column_privilege(source, 'SELECT') THEN
        RAISE insufficient_privilege USING MESSAGE = format('permission denied for table %s', source),
            HINT = 'The stream''s owner needs SELECT on it.';
    END IF;
    FOR wanted IN SELECT *, c.input || '.' || c.name AS key FROM phen_maritime.input_columns() c
                  WHERE c.input = adopt.input ORDER BY c.place LOOP
        theirs := coalesce(columns ->> wanted.key, wanted.name);
        IF phen_maritime.column_type(source, theirs) IS NOT NULL THEN
            PERFORM phen_maritime.check_column(source, theirs, wanted.type::regtype);
            selected := selected || format('%I AS %I', theirs, wanted.name);
            names := names || jsonb_build_object(wanted.name, theirs);
        ELSIF wanted.is_required OR columns ? wanted.key THEN
            RAISE undefined_column USING MESSAGE = format('%s has no column "%s"', source, theirs),
                HINT = format('Give its name there with: columns => ''{"%s": "..."}''.', wanted.key);
        ELSE
            selected := selected || format('NULL::%s AS %I', wanted.type, wanted.name);
        END IF;
    END LOOP;
    EXECUTE format('CREATE VIEW %I AS SELECT %s FROM %s', input, array_to_string(selected, ', '), source);
    RETURN names;
END
$$;
COMMENT ON FUNCTION phen_maritime.adopt IS 'Makes a view of a user''s table, and returns that table''s column names.';

CREATE FUNCTION phen_maritime.create_table(input text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    vessel_key regtype;
BEGIN
    CASE input
    WHEN 'positions' THEN
        CREATE TABLE positions (mmsi bigint NOT NULL, ts timestamptz NOT NULL, geom geometry(Point, 4326),
                                sog real, cog real, heading real);
        CREATE INDEX ON positions (ts);
        CREATE INDEX ON positions (mmsi, ts);
    WHEN 'vessels' THEN
        vessel_key := phen_maritime.column_type(format('%I.positions', current_schema)::regclass, 'mmsi');
        EXECUTE format('CREATE TABLE vessels (mmsi %s PRIMARY KEY, name text, type text)', vessel_key);
    ELSE
        -- Names repeat in published lists, and GIS programs edit only tables with an integer key.
        EXECUTE format('CREATE TABLE %I (name text NOT NULL, area geometry(Geometry, 4326) NOT NULL, %s'
                       ' id integer GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY)', input,
                       CASE input WHEN 'ports' THEN 'radius real CHECK (radius >= 0 AND radius < ''Infinity''),'
                                  WHEN 'zones' THEN 'speed_limit real,' END);
        EXECUTE format('CREATE INDEX ON %I (name)', input);
        EXECUTE format('COMMENT ON COLUMN %I.id IS ''A key for GIS programs.''', input);
    END CASE;
END
$$;
COMMENT ON FUNCTION phen_maritime.create_table IS 'Makes an input table in the current schema.';

CREATE FUNCTION phen_maritime.describe_inputs() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_maritime.describe('positions', 'AIS position reports.',
        'mmsi', 'The vessel.', 'ts', 'The time of the report.', 'geom', 'The position, in WGS 84.',
        'sog', 'Speed over ground, in knots.', 'cog', 'Course over ground, in degrees.',
        'heading', 'Where the bow points, in degrees.');
    PERFORM phen_maritime.describe('vessels', 'What is known of each vessel. A vessel needs no row here.',
        'mmsi', 'The vessel.', 'name', 'Its name.', 'type', 'Its type in lower case, such as fishing or cargo.');
    PERFORM phen_maritime.describe('ports', 'Ports. Rows with one name are one port.',
        'name', 'The port.', 'area', 'An outline or a point, in WGS 84.',
        'radius', 'Metres around the area. If NULL, the setting port_radius for a point, and none for an outline.');
    PERFORM phen_maritime.describe('fishing_areas', 'Fishing grounds.',
        'name', 'The fishing area.', 'area', 'Its outline, in WGS 84.');
    PERFORM phen_maritime.describe('zones', 'Areas with a speed limit.',
        'name', 'The zone.', 'area', 'Its outline, in WGS 84.', 'speed_limit', 'In knots.');
END
$$;
COMMENT ON FUNCTION phen_maritime.describe_inputs IS 'Comments on the input tables in the current schema.';

