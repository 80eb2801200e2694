-- A stream sees late rows only in a table that it reads directly, so the input names the user's table, not our view.
CREATE FUNCTION phen_maritime.definitions_over(source regclass, names jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    definitions text := phen_maritime_definitions();
    columns text[] := '{mmsi,sog,geom,cog,heading}';
    piece text[];
    result text := '';
BEGIN
    IF NOT names ?& '{cog,heading}' THEN
        columns := columns[1:3];
        definitions := regexp_replace(definitions, '(hidden event moves_sideways\(Vessel\) :=)[^.]*\.',
                                      '\1 ais(mmsi: Vessel) and 0 = 1.');
    END IF;
    -- In one pass, so that no name of the user's is taken for one of ours.
    FOR piece IN SELECT regexp_matches(definitions,
                     '(input event ais[^.]*\.)|(mmsi|sog|geom|cog|heading):|(\w+|\W)', 'g') LOOP
        result := result || CASE
            WHEN piece[1] IS NOT NULL THEN
                format('input event ais(%s) from %s at %s.',
                       (SELECT string_agg(phen_maritime.quoted(names ->> c), ', ') FROM unnest(columns) c),
                       (SELECT phen_maritime.quoted(n.nspname) || '.' || phen_maritime.quoted(c.relname)
                        FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = source),
                       phen_maritime.quoted(names ->> 'ts'))
            WHEN piece[2] IS NOT NULL THEN phen_maritime.quoted(names ->> piece[2]) || ':'
            ELSE piece[3] END;
    END LOOP;
    RETURN result;
END
$$;
COMMENT ON FUNCTION phen_maritime.definitions_over IS 'The definitions, reading an adopted table of positions.';

CREATE FUNCTION phen_maritime.quoted(name text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN '"' || replace(name, '"', '""') || '"';
COMMENT ON FUNCTION phen_maritime.quoted IS 'Quotes a name always, since the language has keywords that SQL lacks.';

CREATE FUNCTION phen_maritime_setup(stream text, positions regclass DEFAULT NULL, vessels regclass DEFAULT NULL,
                                    ports regclass DEFAULT NULL, fishing_areas regclass DEFAULT NULL,
                                    zones regclass DEFAULT NULL, columns jsonb DEFAULT '{}')
RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    inputs text[] := '{positions,vessels,ports,fishing_areas,zones}';
    sources regclass[] := ARRAY[positions, vessels, ports, fishing_areas, zones];
    extensions text := (SELECT string_agg(DISTINCT extnamespace::regnamespace::text, ', ') FROM pg_extension
                        WHERE extname IN ('phen', 'phen_maritime', 'postgis'));
    definitions text;
    stray text;
    names jsonb;
BEGIN
    IF jsonb_typeof(columns) <> 'object' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'argument "columns" must be a JSON object',
            HINT = 'For example: {"positions.ts": "base_date_time"}.';
    END IF;
    SELECT min(key) INTO stray FROM jsonb_object_keys(columns) key
    WHERE key NOT IN (SELECT c.input || '.' || c.name FROM phen_maritime.input_columns() c
                      WHERE sources[array_position(inputs, c.input)] IS NOT NULL);
    IF stray IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not a column of an adopted table', stray),
            HINT = 'Keys of "columns" look like "positions.ts" or "ports.area".';
    END IF;

    PERFORM set_config('search_path', extensions || ', pg_temp', true);
    PERFORM phen_create(stream);
    PERFORM set_config('search_path', format('%I, %s, pg_temp', stream, extensions), true);

    definitions := phen_maritime_definitions();
    FOR i IN 1..cardinality(inputs) LOOP
        IF sources[i] IS NULL THEN
            PERFORM phen_maritime.create_table(inputs[i]);
        ELSE
            names := phen_maritime.adopt(inputs[i], sources[i], columns);
            IF inputs[i] = 'positions' THEN
                definitions := phen_maritime.definitions_over(positions, names);
            END IF;
        END IF;
    END LOOP;
    PERFORM phen_maritime.describe_inputs();
    PERFORM phen_maritime.create_settings();
    PERFORM phen_maritime.create_shapes();
    PERFORM phen_define(stream, definitions);
    PERFORM phen_maritime.create_views();
END
$$;
COMMENT ON FUNCTION phen_maritime_setup IS
    'Makes a stream with the maritime definitions, its input tables or views of yours, its settings and its BI views.';
