-- Two days of four vessels, in the stream "sea". The outputs in docs/cookbook.md come from it.
\ir tracks.sql
SELECT phen_maritime_setup('sea');

\set Bank 'ST_Point(21, 71, 4326)'
\set Meeting 'ST_Point(23, 71, 4326)'
INSERT INTO sea.ports VALUES ('Aster', :A), ('Birch', :B), ('Cedar', :C);
INSERT INTO sea.fishing_areas VALUES ('North Bank', ST_MakeEnvelope(20.5, 70.9, 21.5, 71.1, 4326));
INSERT INTO sea.vessels VALUES (1, 'Tern', 'fishing'), (2, 'Petrel', 'cargo'), (3, 'Skua', 'tanker'), (4, 'Måke', 'cargo');

-- Trawls through midnight, falls silent, meets Petrel and lands at Birch.
CALL pg_temp.lie(1, 10, 14, :A);
CALL pg_temp.sail(1, 14, 20, :A, :Bank, 10);
CALL pg_temp.sail(1, 20, 26, :Bank, pg_temp.off(:Bank, 15), 3);
CALL pg_temp.lie(1, 32, 35, :Meeting, 1.2);
CALL pg_temp.sail(1, 35, 41, :Meeting, :B, 10);
CALL pg_temp.lie(1, 41, 48, :B);

CALL pg_temp.lie(2, 18, 26, :C);
CALL pg_temp.sail(2, 26, 32, :C, pg_temp.off(:Meeting, 0.1), 10);
CALL pg_temp.lie(2, 32, 35, pg_temp.off(:Meeting, 0.1), 1.2);
CALL pg_temp.sail(2, 35, 41, pg_temp.off(:Meeting, 0.1), :C, 10);
CALL pg_temp.lie(2, 41, 48, :C);

-- Waits off Birch, calls there, and is still at sea in the end.
CALL pg_temp.lie(3, 8, 20, :A);
CALL pg_temp.sail(3, 20, 24, :A, pg_temp.off(:B, -8), 10);
CALL pg_temp.lie(3, 24, 29, pg_temp.off(:B, -8), 0.1);
CALL pg_temp.sail(3, 29, 30, pg_temp.off(:B, -8), :B, 4);
CALL pg_temp.lie(3, 30, 46, :B);
CALL pg_temp.sail(3, 46, 48, :B, pg_temp.off(:B, 0, 40), 11);

CALL pg_temp.lie(4, 0, 12, :A);
CALL pg_temp.sail(4, 12, 16, :A, :B, 10);
CALL pg_temp.lie(4, 16, 32, :B);
CALL pg_temp.sail(4, 32, 36, :B, :C, 10);
CALL pg_temp.lie(4, 36, 48, :C);

CALL phen_run('sea');
