-- These functions run with the caller's rights, and with the search path that phen_maritime_setup gives them.

CREATE OR REPLACE FUNCTION phen_maritime.input_columns()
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
       ('zones', 3, 'speed_limit', 'real', false);
END;

CREATE FUNCTION phen_maritime.particular_columns()
RETURNS TABLE (input text, place integer, name text, type text) LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
VALUES ('positions', 7, 'nav_status', 'smallint'),
       ('vessels', 4, 'imo', 'integer'), ('vessels', 5, 'call_sign', 'text'), ('vessels', 6, 'length', 'real'),
       ('vessels', 7, 'beam', 'real'), ('vessels', 8, 'gear', 'text');
END;
COMMENT ON FUNCTION phen_maritime.particular_columns IS 'The columns that follow those of input_columns. No table needs them.';

-- A table may well have a "length" or an "imo" of another type, which must not keep it from being adopted.
CREATE FUNCTION phen_maritime.adopt_particulars(input text, source regclass, columns jsonb, names jsonb) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    wanted record;
    theirs text;
    actual regtype;
    selected text[] := ARRAY(
        SELECT CASE WHEN names ? c.name THEN format('%I AS %I', names ->> c.name, c.name)
                    ELSE format('NULL::%s AS %I', c.type, c.name) END
        FROM phen_maritime.input_columns() c WHERE c.input = adopt_particulars.input ORDER BY c.place);
BEGIN
    FOR wanted IN SELECT *, c.input || '.' || c.name AS key FROM phen_maritime.particular_columns() c
                  WHERE c.input = adopt_particulars.input ORDER BY c.place LOOP
        theirs := coalesce(columns ->> wanted.key, wanted.name);
        actual := phen_maritime.column_type(source, theirs);
        IF (SELECT a.typcategory = w.typcategory AND has_column_privilege(source, theirs, 'SELECT')
            FROM pg_type a, pg_type w WHERE a.oid = actual AND w.oid = wanted.type::regtype AND actual IS NOT NULL)
           AND (columns ? wanted.key OR theirs NOT IN (SELECT value FROM jsonb_each_text(names))) THEN
            selected := selected || format('%I AS %I', theirs, wanted.name);
        ELSIF NOT columns ? wanted.key THEN
            selected := selected || format('NULL::%s AS %I', wanted.type, wanted.name);
        ELSIF actual IS NULL THEN
            RAISE undefined_column USING MESSAGE = format('%s has no column "%s"', source, theirs),
                HINT = format('Give its name there with: columns => ''{"%s": "..."}''.', wanted.key);
        ELSIF NOT has_column_privilege(source, theirs, 'SELECT') THEN
            RAISE insufficient_privilege USING MESSAGE = format('permission denied for column "%s" of %s', theirs, source),
                HINT = 'The stream''s owner needs SELECT on it.';
        ELSE
            RAISE datatype_mismatch USING
                MESSAGE = format('column "%s" of %s has type %s, where %s is needed', theirs, source, actual, wanted.type),
                HINT = 'Add a generated column of that type, and name it in the argument "columns".';
        END IF;
    END LOOP;
    EXECUTE format('CREATE OR REPLACE VIEW %I AS SELECT %s FROM %s', input, array_to_string(selected, ', '), source);
END
$$;
COMMENT ON FUNCTION phen_maritime.adopt_particulars IS 'Adds the particulars to the view that adopt has made, given its result.';

CREATE FUNCTION phen_maritime.add_particulars(input text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    wanted record;
BEGIN
    FOR wanted IN SELECT * FROM phen_maritime.particular_columns() c WHERE c.input = add_particulars.input ORDER BY c.place LOOP
        EXECUTE format('ALTER TABLE %I ADD COLUMN IF NOT EXISTS %I %s', input, wanted.name, wanted.type);
    END LOOP;
END
$$;
COMMENT ON FUNCTION phen_maritime.add_particulars IS 'Adds the particulars to an input table in the current schema.';

CREATE FUNCTION phen_maritime.create_declarations() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE TABLE declarations (mmsi %s, ts timestamptz, draught real, destination text,'
                   ' PRIMARY KEY (mmsi, ts))',
                   phen_maritime.column_type(format('%I.positions', current_schema)::regclass, 'mmsi'));
    PERFORM phen_maritime.describe('declarations', 'What each vessel declared of its voyage. A row holds until the vessel''s next.',
        'mmsi', 'The vessel.', 'ts', 'When it was first heard to declare this.', 'draught', 'In metres.',
        'destination', 'As the crew typed it.');
END
$$;
COMMENT ON FUNCTION phen_maritime.create_declarations IS 'Makes declarations in the current schema.';

CREATE FUNCTION phen_maritime.describe_particulars() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM phen_maritime.describe('positions', obj_description('positions'::text::regclass, 'pg_class'),
        'nav_status', 'The AIS navigational status: 0 under way by engine, 1 at anchor, 2 not under command, '
                      '3 restricted in manoeuvring, 4 constrained by draught, 5 moored, 6 aground, 7 fishing, '
                      '8 under sail, 11 towing astern, 12 pushing or towing alongside.');
    PERFORM phen_maritime.describe('vessels', obj_description('vessels'::text::regclass, 'pg_class'),
        'imo', 'Its IMO number.', 'call_sign', 'Its radio call sign.', 'length', 'In metres.', 'beam', 'In metres.',
        'gear', 'Its fishing gear in lower case, such as otb or trawlers.');
    PERFORM phen_maritime.describe('ports', 'Ports. Rows with one name are one port, unless they are over 100 km apart.', VARIADIC '{}'),
            phen_maritime.describe('zones', 'Areas whose visits are listed.', 'speed_limit', 'In knots, or NULL for none.');
END
$$;
COMMENT ON FUNCTION phen_maritime.describe_particulars IS 'Comments on the particulars in the current schema.';
