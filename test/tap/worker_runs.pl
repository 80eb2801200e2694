# Schedules take effect when they commit, keep both clocks, and survive failures.
use strict;
use warnings;
use Scheduled;
use Test::More;

my $node = start_server('runs', 'max_prepared_transactions = 1');
create_database($node, 'db');
sub sql { return $node->safe_psql('db', shift); }

create_stream($node, 'db', 'sea', '20 ms');
detects($node, 'db', 'sea', 'a report becomes a detection');
is(sql("SELECT query_time = (SELECT max(ts) FROM sea_reports) FROM phen_streams"),
    't', 'the input clock stops at the newest report');

is(sql("SELECT DISTINCT backend_type, application_name, datname FROM pg_stat_activity
        WHERE backend_type LIKE 'phen%' AND datname IS DISTINCT FROM 'postgres' ORDER BY 1"),
    "phen launcher|phen launcher|\nphen worker|phen worker|db", 'the processes are named');
like(sql(q{LISTEN phen; INSERT INTO sea_reports VALUES (1, 0);
           DO $$ BEGIN WHILE NOT EXISTS (SELECT FROM sea.stopped WHERE vessel = 1) LOOP PERFORM pg_sleep(0.01); END LOOP; END $$;
           SELECT phen_schedule('sea', '20 ms');}),
    qr/notification "phen" with payload .*stopped/, 'a listener hears from the worker');

for (["'sea', '0'", 'every must be longer than zero'], ["'sea', '-1 s'", 'every cannot be negative'],
     ["'sea', '1 month'", 'every cannot have months'], ["'sea', clock => 'sun'", 'unknown clock "sun"'],
     ["'sea', clock => NULL", 'clock cannot be null'], ["'nowhere'", 'stream "nowhere" does not exist']) {
    my ($arguments, $message) = @$_;
    like(($node->psql('db', "SELECT phen_schedule($arguments)"))[2], qr/ERROR:  \Q$message/, $message);
}

my $written = 'SELECT pg_snapshot_xmax(pg_current_snapshot()), (SELECT count(*) FROM phen_runs)';
wait_for_turns($node, 'db');
my $before = sql($written);
wait_for_turns($node, 'db');
is(sql($written), $before, 'idle runs take no transaction id and leave no row');

create_stream($node, 'db', 'daily');
report($node, 'db', 'daily', 1, 0);
sql("BEGIN; SELECT phen_schedule('daily', '20 ms'); ROLLBACK");
sql("BEGIN; SELECT phen_schedule('daily', '1 day'); PREPARE TRANSACTION 'later'");
wait_for_turns($node, 'db');
is(sql("SELECT status FROM phen_streams WHERE stream = 'daily'"), 'new', 'nothing runs before a commit');
sql("COMMIT PREPARED 'later'");
eventually($node, 'db', 'count(*) = 1 FROM daily.stopped', 'a prepared schedule starts when it commits');
report($node, 'db', 'daily', 2, 0);
sql("SELECT phen_alter('daily', '1 day', '1 day'); SELECT phen_schedule('daily')");
eventually($node, 'db', 'count(*) = 2 FROM daily.stopped', 'a new schedule runs at once');
sql("SELECT phen_alter('daily', '20 ms')");
detects($node, 'db', 'daily', 'the default period follows the step') for 1 .. 2;
sql("SELECT phen_drop('daily')");

create_stream($node, 'db', 'wall');
sql("SELECT phen_schedule('wall', '20 ms', 'wall')");
eventually($node, 'db', "query_time > '@{[ sql('SELECT now()') ]}' FROM phen_streams WHERE stream = 'wall'",
    'the wall clock moves with no input');
sql(q{SELECT phen_define('wall', 'state active(V) := report(V, _) <@ ''0.2 seconds''.');
      INSERT INTO wall_reports VALUES (1, 5, now() - interval '0.1 s'), (1, 5, now())});
eventually($node, 'db', 'EXISTS (SELECT FROM wall.active WHERE end_time IS NOT NULL)', 'so silence is noticed');
eventually($node, 'db', "max(run_id) - min(run_id) >= 99 AND NOT bool_or(from_time IS NULL)
    FROM phen_runs WHERE stream = 'wall'");
is(sql("SELECT count(*) FROM phen_runs WHERE stream = 'wall'"), 100, 'only the last hundred runs are kept');
sql("CALL phen_run('wall', now() + interval '1 minute')");
detects($node, 'db', 'wall', 'a clock that is ahead of the wall clock still takes input');
is(sql("SELECT failures FROM phen_streams WHERE stream = 'wall'"), 0, 'and is no failure');
sql("SELECT phen_unschedule('wall')");

create_stream($node, 'db', 'broken', '20 ms');
my $failing_since = sql('SELECT now()');
report($node, 'db', 'broken', 1, 99);
eventually($node, 'db', "failures >= 6 FROM phen_streams WHERE stream = 'broken'", 'a failure is retried');
like(sql("SELECT status, last_error FROM phen_streams WHERE stream = 'broken'"),
    qr/^failed\|implausible speed, in definition "stopped", on the row of "report" for "1" at \d/, 'and shows');
is(sql("SELECT now() - '$failing_since' >= (1 + 2 + 4 + 8 + 16) * interval '20 ms'"), 't', 'retries back off');
detects($node, 'db', 'sea', 'others carry on');
sql('UPDATE broken_reports SET speed = 0');
eventually($node, 'db', "last_error IS NULL AND failures = 0 FROM phen_streams WHERE stream = 'broken'",
    'the failure clears with its cause');
is(sql('SELECT count(*) FROM broken.stopped'), 1, 'and the work is done');

create_stream($node, 'db', 'behind');
sql(q{INSERT INTO behind_reports SELECT i, CASE i WHEN 1 THEN 99 WHEN 50 THEN -3600 ELSE 0 END,
                                        now() - (50 - i) * interval '1 hour' FROM generate_series(1, 50) i;
      CREATE ROLE behind_owner SUPERUSER; ALTER ROLE behind_owner SET phen.batch_rows = 2;
      ALTER SCHEMA behind OWNER TO behind_owner;
      SELECT phen_schedule('behind', '20 ms')});
has_status($node, 'db', 'behind', 'failed');
sql('UPDATE behind_reports SET speed = 0 WHERE speed = 99');
eventually($node, 'db', "EXISTS (SELECT FROM $workers AND wait_event = 'PgSleep')");
is(sql("SELECT status, last_error FROM phen_streams WHERE stream = 'behind'"),
    'running|', 'it clears with the first good batch of a long run');
sql("SELECT phen_unschedule('behind')");

sleeps_in_run($node, 'db', 'broken');
has_status($node, 'db', 'broken', 'running', 'a long run shows');
detects($node, 'db', 'sea', 'a slow stream holds up no other');
sql("SELECT pg_cancel_backend(pid) FROM $workers AND wait_event = 'PgSleep'");
eventually($node, 'db', "last_error ~ 'canceling' FROM phen_streams WHERE stream = 'broken'", 'a cancel shows');
eventually($node, 'db', "EXISTS (SELECT FROM $workers AND wait_event = 'PgSleep')");
sql("SELECT phen_unschedule('broken')");
is(sql("SELECT status, every, last_error FROM phen_streams WHERE stream = 'broken'"),
    'idle||', 'phen_unschedule stops a run under way');

create_stream($node, 'db', 'big');
sql(q{ALTER FUNCTION big_is_slow PARALLEL SAFE;
      INSERT INTO big_reports SELECT i, -3600, now() - i * interval '1 second' FROM generate_series(1, 1000) i;
      ANALYZE big_reports;
      CREATE ROLE big_owner SUPERUSER; ALTER ROLE big_owner SET parallel_setup_cost = 0;
      ALTER SCHEMA big OWNER TO big_owner;
      SELECT phen_schedule('big', '20 ms')});
my $readers = "pg_stat_activity WHERE backend_type = 'parallel worker'";
eventually($node, 'db', "EXISTS (SELECT FROM $readers AND wait_event = 'PgSleep')", 'a worker reads in parallel');
sql("SELECT phen_unschedule('big')");
eventually($node, 'db', "NOT EXISTS (SELECT FROM $readers)", 'and takes its readers with it when it stops');
sql("UPDATE big_reports SET speed = 0; SELECT phen_schedule('big', '1 day')");
eventually($node, 'db', 'count(*) = 1000 FROM big.stopped', 'or finishes with them');

my $key = sql("SELECT quote_ident(conname) FROM pg_constraint WHERE conrelid = 'sea.stopped'::regclass AND contype = 'p'");
sql("ALTER TABLE sea.stopped DROP CONSTRAINT $key; UPDATE phen_catalog.schedule SET every = every");
has_status($node, 'db', 'sea', 'waiting for restore');
sql("SELECT phen_schedule('sea', '20 ms')");
detects($node, 'db', 'sea', 'phen_schedule ends the wait for a key that a dump lacks');

sql('ALTER SCHEMA sea RENAME TO ocean; ALTER TABLE sea_reports RENAME TO ocean_reports');
detects($node, 'db', 'ocean', 'a schedule follows a renamed stream');
sql("SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE backend_type = 'phen launcher'");
eventually($node, 'db', "EXISTS (SELECT FROM pg_stat_activity WHERE backend_type = 'phen launcher')");
detects($node, 'db', 'ocean', 'a terminated launcher comes back');

create_database($node, 'strict');
$node->safe_psql('strict', q{
    CREATE ROLE first_owner; CREATE ROLE next_owner; CREATE ROLE nobody;
    GRANT CREATE ON DATABASE strict TO first_owner; GRANT CREATE ON SCHEMA public TO first_owner;
    ALTER ROLE first_owner SET statement_timeout = 1; ALTER ROLE first_owner SET phen.batch_rows = 77;
    ALTER ROLE first_owner SET default_transaction_read_only = on;});
create_stream($node, 'strict', 'sea', undef, 'first_owner');
$node->safe_psql('strict', q{
    ALTER TABLE sea.stopped ADD writer text DEFAULT current_user || ' ' || current_setting('phen.batch_rows');
    GRANT SELECT ON sea_reports TO next_owner;
    ALTER DATABASE strict SET default_transaction_isolation = serializable;
    ALTER DATABASE strict SET default_transaction_read_only = on;
    ALTER DATABASE strict SET role = nobody;
    ALTER DATABASE strict SET statement_timeout = 1;});
local $ENV{PGOPTIONS} = "-c role=none -c statement_timeout=0 -c default_transaction_read_only=off";
eventually($node, 'postgres', "NOT EXISTS (SELECT FROM $workers AND datname = 'strict')");
$node->safe_psql('strict', "SELECT phen_schedule('sea', '20 ms')");
detects($node, 'strict', 'sea', 'defaults of the database and the role do not break a run');
my $last_writer = 'SELECT writer FROM sea.stopped ORDER BY id DESC LIMIT 1';
is($node->safe_psql('strict', $last_writer), 'first_owner 77', 'it runs with the rights and settings of the owner');
$node->safe_psql('strict', 'ALTER SCHEMA sea OWNER TO next_owner');
detects($node, 'strict', 'sea', 'a stream that is given away carries on');
like($node->safe_psql('strict', $last_writer), qr/^next_owner (?!77$)/, 'as its new owner, with nothing of the old');

done_testing();
