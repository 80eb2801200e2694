-- phen_why, phen_preview and phen_timeline on for, with and over.
\i test/regress/questions.sql
SELECT count(*) FROM phen_define('works', $$
    event lapsed(P) := end(reading(P, _, _) for 15).
    event jump(P, By) := reading(P, _, Heat) with By is Heat - prev(Heat) and By > 50.
    event peak(P) := reading(P, _, Heat) with Heat > prev(Heat) and Heat > next(Heat).
    state both := running(P) with count(P) >= 2.
    state warm(P) := reading(P, _, Heat) over 15 with avg(Heat) > 70.
    state run(P, Most) := reading(P, _, Heat) over running(P) with Most is max(Heat).
    state staffed(P, Seconds) := shift(P, _) over running(P) with Seconds is seconds().
    state cool(P) := too_hot(P) over running(P) with count() = 0.
$$);
CALL phen_run('works');
SELECT pg_temp.why('works', 'lapsed', id) FROM works.lapsed WHERE p = 2;
SELECT pg_temp.why('works', 'jump', id) FROM works.jump;
SELECT pg_temp.why('works', 'peak', id) FROM works.peak;
SELECT pg_temp.why('works', 'both', min(id)) FROM works.both;
SELECT pg_temp.why('works', 'warm', id) FROM works.warm;
SELECT pg_temp.why('works', 'run', id) FROM works.run WHERE most = 95;
SELECT pg_temp.why('works', 'staffed', id) FROM works.staffed WHERE seconds > 0;
SELECT pg_temp.why('works', 'cool', id) FROM works.cool;
SELECT phenomenon, arguments, pg_temp.span(tstzrange(start_time, NULL)) FROM phen_pending('works') ORDER BY 1, 2;
SELECT pg_temp.preview('works', 'state mean(P, Rpm) := reading(P, R, _) over running(P) with Rpm is avg(R)::int.');
SELECT string_agg(label, ', ') FROM pg_temp.svg(phen_timeline('works', '{"p": 1}'), '//s:text') label WHERE label ~ '^[a-z]';

-- Many items are cut short.
INSERT INTO reading SELECT 3, t, 200 - t, 20 FROM generate_series(100, 200) t;
CALL phen_run('works');
SELECT pg_temp.why('works', 'run', id) FROM works.run WHERE p = 3;

SELECT phen_drop('works');
DROP TABLE reading, pump, shift;
