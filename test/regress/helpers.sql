\set ECHO none
-- Included by the pg_regress tests of streams. Their times are seconds from the Unix epoch.
SET timezone = 'UTC';
SET datestyle = 'ISO';
SET intervalstyle = 'postgres';
\pset tuples_only on
\pset format unaligned
\pset null NULL
\set SHOW_CONTEXT never

CREATE FUNCTION pg_temp.seconds(t timestamptz) RETURNS text
RETURN coalesce(trim_scale(extract(epoch FROM t))::text, '');

CREATE PROCEDURE pg_temp.define(stream text, definitions text)
BEGIN ATOMIC
    SELECT FROM phen_define(stream, definitions);
END;

-- A line for each table and value of the head, such as "on(1) [0,5] [8,] ", where an event is a bare time.
CREATE FUNCTION pg_temp.detections(stream text, VARIADIC names text[] DEFAULT NULL) RETURNS SETOF text
LANGUAGE plpgsql AS $$
DECLARE
    relation regclass;
    name text;
    head text;
BEGIN
    FOR relation, name IN
        SELECT oid, relname FROM pg_class
        WHERE relnamespace = quote_ident(stream)::regnamespace AND relkind = 'r'
          AND (names IS NULL OR relname = ANY (names))
        ORDER BY oid
    LOOP
        SELECT coalesce(string_agg(quote_ident(attname), ', ' ORDER BY attnum), $q$''$q$) INTO head
        FROM pg_attribute
        WHERE attrelid = relation AND attnum > 1
          AND attname NOT IN ('start_time', 'end_time', 'duration_seconds', 'during', 'detected_at');
        RETURN QUERY EXECUTE format($q$
            SELECT %L || '(' || concat_ws(',', %s) COLLATE "C" || ') ' ||
                   string_agg(CASE WHEN start_time = end_time THEN pg_temp.seconds(start_time)
                                   ELSE '[' || pg_temp.seconds(start_time) || ',' || pg_temp.seconds(end_time) || ']'
                              END, ' ' ORDER BY start_time, end_time)
            FROM %s GROUP BY concat_ws(',', %2$s) COLLATE "C" ORDER BY 1$q$, name, head, relation);
        IF NOT FOUND THEN
            RETURN NEXT name || ': none';
        END IF;
    END LOOP;
END
$$;

CREATE FUNCTION pg_temp.pending(stream text) RETURNS SETOF text
BEGIN ATOMIC
    SELECT format('%s %s from %s', phenomenon, arguments, pg_temp.seconds(start_time))
    FROM phen_pending(stream) ORDER BY phenomenon COLLATE "C", start_time, arguments;
END;

\ir failure.sql

CREATE FUNCTION pg_temp.refusal(stream text, definitions text) RETURNS text
RETURN pg_temp.failure(format('SELECT phen_define(%L, %L)', stream, definitions));
\set ECHO all
