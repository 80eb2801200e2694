-- Runs the first :count SQL blocks of the Markdown file :page, or all if that is 0. Lists the lines of output
-- that the page shows and psql did not give.
\set blocks `awk -v part=sql -v count=:count -f test/regress/blocks.awk :page | grep -v '^CREATE EXTENSION phen;'`
\set shown `awk -v part=output -v count=:count -f test/regress/blocks.awk :page`
\o build/regress/page.txt
:blocks
\o
\set given `sed 's/ *$//' build/regress/page.txt`
SELECT :'page' AS page, count(*) AS lines_shown,
       string_agg(line, E'\n') FILTER (WHERE line <> ALL (string_to_array(:'given', E'\n'))) AS not_given
FROM string_to_table(:'shown', E'\n') line;
