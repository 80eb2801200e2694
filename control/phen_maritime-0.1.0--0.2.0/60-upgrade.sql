
-- For an adopted table, 0.1.0 wrote the user's names for the labels.
CREATE FUNCTION phen_maritime.without_labels(statement text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN regexp_replace(statement, '("([^"]|"")*"|\w+): ', '', 'g');
COMMENT ON FUNCTION phen_maritime.without_labels IS 'A statement without the names of its arguments.';

CREATE FUNCTION phen_maritime.upgrade_inputs() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    relation text;
    query text;
BEGIN
    FOREACH relation IN ARRAY '{positions,vessels}'::text[] LOOP
        query := rtrim(pg_get_viewdef(phen_maritime.local(relation)), ';');
        IF query IS NULL THEN
            PERFORM phen_maritime.add_particulars(relation);
        ELSE
            EXECUTE format('CREATE OR REPLACE VIEW %I AS SELECT *%s FROM (%s) adopted', relation,
                           (SELECT string_agg(format(', NULL::%s AS %I', c.type, c.name), '' ORDER BY c.place)
                            FROM phen_maritime.particular_columns() c
                            WHERE c.input = relation
                              AND phen_maritime.column_type(phen_maritime.local(c.input), c.name) IS NULL), query);
        END IF;
    END LOOP;
    PERFORM phen_maritime.describe_particulars(), phen_maritime.create_declarations(), phen_maritime.add_settings(),
            phen_maritime.create_berths(), phen_maritime.create_speed_bands();
    IF phen_maritime.column_type(phen_maritime.local('port_shapes'), 'name') = 'text'::regtype THEN
        PERFORM phen_maritime.part_namesakes();
    END IF;
END
$$;
COMMENT ON FUNCTION phen_maritime.upgrade_inputs IS 'Gives the current schema the input tables and columns that 0.1.0 lacked.';

CREATE FUNCTION phen_maritime_upgrade(stream text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    quoted_name constant text := '"(?:[^"]|"")*"';
    input text;
    adopted text[];
    columns text[];
    definitions text;
    kept text;
    taken text;
    clock timestamptz;
BEGIN
    PERFORM phen_maritime.open_stream(stream);
    PERFORM phen_alter(stream); -- checks the caller's rights, and keeps runs out
    IF obj_description(phen_maritime.local('bookmark'), 'pg_class') LIKE 'How far places and tracks%' THEN
        RAISE NOTICE 'stream "%" is up to date', stream;
        RETURN;
    END IF;
    IF EXISTS (SELECT FROM phen_streams s WHERE s.stream = stream AND s.status LIKE 'sharded%') THEN
        RAISE feature_not_supported USING MESSAGE = format('phen_maritime_upgrade cannot be used on sharded stream "%s"', stream),
            HINT = 'It goes on with its present rules. For the new ones, set up and shard another stream over the same positions.';
    END IF;

    input := p.definition FROM phen_phenomena p WHERE p.stream = stream AND p.name = 'ais';
    adopted := regexp_match(input, format('^input event ais\(((?:%1$s|, )+)\) from (%1$s\.%1$s at %1$s)\.$', quoted_name));
    columns := (SELECT array_agg(part[1]) FROM regexp_matches(adopted[1], quoted_name, 'g') part);
    WITH judged AS (
        SELECT new.*, old.name IS NOT NULL AS was_ours, p.name IS NOT NULL AS is_there,
               phen_maritime.without_labels(p.definition) IN (phen_maritime.without_labels(old.statement), phen_maritime.without_labels(new.statement))
                   IS TRUE OR new.name = 'ais' AND adopted IS NOT NULL AS is_untouched
        FROM phen_maritime.statements_over(columns, adopted[2]) new
        LEFT JOIN phen_maritime.statements_of(phen_maritime.first_definitions()) old ON old.name = new.name
        LEFT JOIN phen_phenomena p ON p.stream = stream AND p.name = new.name)
    SELECT string_agg(statement, E'\n\n' ORDER BY place) FILTER (WHERE is_untouched OR NOT is_there AND name <> 'encounter'),
           string_agg(name, ', ' ORDER BY name) FILTER (WHERE was_ours AND is_there AND NOT is_untouched),
           string_agg(name, ', ' ORDER BY name) FILTER (WHERE NOT was_ours AND is_there AND NOT is_untouched)
    INTO definitions, kept, taken FROM judged;
    IF taken IS NOT NULL THEN
        RAISE duplicate_object USING MESSAGE = format('the new definitions need names that yours have: %s', taken),
            HINT = 'Define yours under other names, undefine these, and call this again.';
    END IF;

    -- What 0.1.0 stored is converted by the next run, and only the definitions that wrote it can find it.
    clock := s.query_time FROM phen_streams s WHERE s.stream = stream;
    IF clock IS NOT NULL THEN
        CALL phen_run(stream, clock);
    END IF;
    PERFORM phen_maritime.upgrade_inputs();
    PERFORM phen_define(stream, definitions);
    PERFORM phen_maritime.replace_views();
    PERFORM phen_maritime.keep_up(phen_maritime.local('bookmark'), s.query_time, s.horizon) FROM phen_streams s WHERE s.stream = stream;
    IF kept IS NOT NULL THEN
        RAISE WARNING 'your own versions of these were kept: %', kept USING HINT = 'phen_maritime_definitions() has the new ones.';
    END IF;
END
$$;
COMMENT ON FUNCTION phen_maritime_upgrade IS 'Moves a stream made by 0.1.0 to today''s definitions, settings and views.';
