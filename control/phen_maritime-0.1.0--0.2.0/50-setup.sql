CREATE FUNCTION phen_maritime_setup(stream text, positions regclass DEFAULT NULL, vessels regclass DEFAULT NULL,
                                    ports regclass DEFAULT NULL, fishing_areas regclass DEFAULT NULL,
                                    zones regclass DEFAULT NULL, columns jsonb DEFAULT '{}',
                                    follow_changes boolean DEFAULT false, vessel_key text DEFAULT 'bigint')
RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    inputs text[] := '{positions,vessels,ports,fishing_areas,zones}';
    sources regclass[] := ARRAY[positions, vessels, ports, fishing_areas, zones];
    columns_read text[];
    source text;
    stray text;
    names jsonb;
BEGIN
    IF vessel_key IS NULL OR vessel_key NOT IN ('bigint', 'text') THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('argument "vessel_key" must be ''bigint'' or ''text'', not %L', vessel_key);
    END IF;
    IF jsonb_typeof(columns) <> 'object' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'argument "columns" must be a JSON object',
            HINT = 'For example: {"positions.ts": "base_date_time"}.';
    END IF;
    SELECT min(key) INTO stray FROM jsonb_object_keys(columns) key
    WHERE key NOT IN (SELECT c.input || '.' || c.name
                      FROM (SELECT input, name FROM phen_maritime.input_columns()
                            UNION ALL SELECT input, name FROM phen_maritime.particular_columns()) c
                      WHERE sources[array_position(inputs, c.input)] IS NOT NULL);
    IF stray IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not a column of an adopted table', stray),
            HINT = 'Keys of "columns" look like "positions.ts" or "ports.area".';
    END IF;

    PERFORM phen_maritime.use_schema(NULL);
    PERFORM phen_create(stream, follow_changes => follow_changes, on_error => 'skip');
    PERFORM phen_maritime.use_schema(stream);

    FOR i IN 1..cardinality(inputs) LOOP
        IF sources[i] IS NULL THEN
            PERFORM phen_maritime.create_table(inputs[i]);
            PERFORM phen_maritime.add_particulars(inputs[i]);
            IF inputs[i] = 'positions' AND vessel_key = 'text' THEN
                ALTER TABLE positions ALTER mmsi TYPE text;
            END IF;
        ELSE
            names := phen_maritime.adopt(inputs[i], sources[i], columns);
            PERFORM phen_maritime.adopt_particulars(inputs[i], sources[i], columns, names);
            IF vessel_key = 'text' AND names ? 'mmsi' AND (SELECT typcategory <> 'S' FROM pg_type
                    WHERE oid = phen_maritime.column_type(sources[i], names ->> 'mmsi')) THEN
                RAISE datatype_mismatch USING
                    MESSAGE = format('column "%s" of %s is not text, as "vessel_key" asks', names ->> 'mmsi', sources[i]),
                    HINT = 'An adopted table keeps its own type of key, so leave "vessel_key" out.';
            END IF;
            IF inputs[i] = 'positions' THEN
                columns_read := ARRAY(SELECT phen_maritime.quoted(names ->> c) FROM unnest('{mmsi,sog,geom,cog,heading}'::text[]) c
                                      LIMIT CASE WHEN names ?& '{cog,heading}' THEN 5 ELSE 3 END);
                source := format('%s.%s at %s', phen_maritime.quoted(n.nspname), phen_maritime.quoted(c.relname),
                                 phen_maritime.quoted(names ->> 'ts'))
                          FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = positions;
            END IF;
        END IF;
    END LOOP;
    PERFORM phen_maritime.describe_inputs();
    PERFORM phen_maritime.describe_particulars();
    PERFORM phen_maritime.create_declarations();
    PERFORM phen_maritime.create_settings();
    PERFORM phen_maritime.create_shapes();
    IF phen_maritime.column_type(phen_maritime.local('ports'), 'name') IN ('text', 'varchar', 'bpchar') THEN
        DROP VIEW port_shapes;
        PERFORM phen_maritime.part_namesakes();
    END IF;
    PERFORM phen_maritime.add_settings(), phen_maritime.create_berths(), phen_maritime.create_speed_bands();
    PERFORM phen_define(stream, (SELECT string_agg(statement, E'\n\n' ORDER BY place)
                                 FROM phen_maritime.statements_over(columns_read, source)));
    PERFORM phen_maritime.replace_views();
END
$$;
CALL phen_catalog.supersede('phen_maritime_setup(text, regclass, regclass, regclass, regclass, regclass, jsonb)',
                            'phen_maritime_setup(text, regclass, regclass, regclass, regclass, regclass, jsonb, boolean, text)');
COMMENT ON FUNCTION phen_maritime_setup IS
    'Makes a stream with the maritime definitions, its input tables or views of yours, its settings and its BI views.';

