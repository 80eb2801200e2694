-- phen_timeline and phen_graph. An XML parser reads every picture.
\i test/regress/questions.sql
SELECT pg_temp.svg(phen_timeline('works', '{"p": 1}'), '//s:text');
SELECT count(*) FROM phen_define('works', $$
    dynamic served(P, Crew) := shift(P, Crew) overlaps running(P).
    event started(P) := start(running(P)).
    state on_duty(Crew) := shift(_, Crew).
$$);
CALL phen_run('works');

-- Lanes go by level, and only tables that have the arguments get one. Each detection has its details.
\set lanes '//s:g[@class="lane"]/s:text'
\set details '//s:g[@class="lane"]//s:title'
SELECT phen_timeline('works', '{"p": 1}') AS svg \gset
SELECT pg_temp.svg(:'svg', :'lanes');
SELECT regexp_replace(pg_temp.svg(:'svg', :'details'), '\n(id \d+)?', ' | ', 'g');
SELECT pg_temp.svg(:'svg', '//s:g[@class="axis"]/s:text[position() < 8]');
SELECT pg_temp.svg(phen_timeline('works', '{"P": "1", "crew": "red"}'), :'lanes');
SELECT pg_temp.svg(phen_timeline('works', '{}'), :'lanes');
SELECT pg_temp.svg(phen_timeline('works', '{"p": 1}', tstzrange(to_timestamp(60), NULL)), :'lanes');
SELECT pg_temp.svg(phen_timeline('works', '{"p": 1}', 'empty'), :'lanes');

-- What is open is an arrow. Times are in the session's zone.
SET timezone = 'Asia/Kathmandu';
SELECT split_part(pg_temp.svg(phen_timeline('works', '{"p": 2}'), '//s:path[@class="open"]'), E'\n', 2);
SET timezone = 'UTC';

-- Users' text stays text, in the SVG and through dot.
\set name '<b>"Ålesund" & Co\\N ]]><script>'
INSERT INTO shift VALUES (3, :'name', 0, 10), (3, E'bell\007', 0, 10);
SELECT phen_create(:'name') \gset
SELECT count(*) FROM phen_define(:'name', format($$
    input state shift(pump, crew) from shift between since and until.
    input static node(id) from pump.
    input parameters strict(site, heat_limit) from pump.
    hidden state edge(P, Crew) := shift(P, Crew) and Crew <> %s.
    state graph(P, Crew) := shift(P, Crew) union edge(P, Crew).
    event digraph(P) := start(graph(P, _)) and node(P) and P < $north.
    dynamic subgraph(P) := digraph(P) starts graph(P, _).$$, '''' || :'name' || ''''));
CALL phen_run(:'name');
SELECT pg_temp.svg(phen_timeline(:'name', '{"p": 3}'), :'lanes');
SELECT phen_timeline(:'name', jsonb_build_object('crew', :'name')) AS svg \gset
SELECT pg_temp.svg(:'svg', '/s:svg/s:title');
SELECT string_agg(DISTINCT element, ' ')
FROM XMLTABLE('//*' PASSING XMLPARSE(DOCUMENT :'svg') COLUMNS element text PATH 'name()');

SELECT phen_graph(:'name') \g | dot -Tsvg -o build/regress/graph.svg
\set svg `cat build/regress/graph.svg`
SELECT pg_temp.svg(:'svg', '//s:g[@class="edge"]/s:title') COLLATE "C" ORDER BY 1;
SELECT pg_temp.svg(:'svg', '//s:g[s:title="edge"]//s:a/@*[local-name()="title"]');
SELECT phen_drop(:'name');

-- dot puts each level in a row, and each kind has its colour.
SELECT phen_graph('works') \g | dot -Tplain | awk '$1 == "node" && $2 !~ /level/ { print $4, $2, $NF }' | LC_ALL=C sort -n | awk '{ rank += $1 != y; y = $1; print rank, $2, $3 }'

-- Ten thousand detections, with more labels and more overlap than there is room for.
BEGIN;
INSERT INTO works.served (p, crew, start_time, end_time, during, detected_at)
SELECT 9, 'crew ' || n % 500, t, t + '1 day', tstzrange(t, t + '1 day'), t
FROM generate_series(1, 10000) n, to_timestamp(n * 60) t;
SELECT phen_timeline('works', '{"p": 9}') AS svg \gset
SELECT count(*) FROM pg_temp.svg(:'svg', :'details');
SELECT pg_temp.svg(:'svg', '/s:svg/@height')::float < 1200, pg_temp.svg(:'svg', '//s:text[@font-style]');

-- A table is its user's, who may write anything in it.
UPDATE works.started SET start_time = '-infinity', end_time = '294276-12-31' WHERE p = 1;
UPDATE works.running SET start_time = 'infinity', end_time = '4713-01-01 BC' WHERE p = 1;
SELECT count(*) FROM pg_temp.svg(phen_timeline('works', '{"p": 1}'), :'details');
ALTER TABLE works.running DROP p;
SELECT pg_temp.failure($$SELECT phen_timeline('works', '{"p": 1}')$$);
ROLLBACK;

SELECT pg_temp.failure('SELECT ' || call)
FROM unnest(ARRAY[$$phen_timeline('works', '{"pump": 1}')$$, $$phen_timeline('works', '{"p": "one"}')$$,
                  $$phen_timeline('works', '{"p\"; --": 1}')$$, $$phen_timeline('works', '{"p": null}')$$,
                  $$phen_timeline('works', '[1]')$$, $$phen_timeline('works', NULL)$$,
                  $$phen_timeline('nowhere', '{}')$$, $$phen_graph(NULL)$$]) call;
\i test/regress/questions_end.sql
