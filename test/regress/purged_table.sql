-- The table "ais" is there to be purged, and "everything" keeps each row that it was given.
CREATE TABLE everything (mmsi int, ts timestamptz, sog real);
CREATE TABLE ais (LIKE everything) PARTITION BY RANGE (ts);
CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO everything SELECT NEW.*; RETURN NULL; END';
CREATE TRIGGER keep AFTER INSERT ON ais FOR EACH ROW EXECUTE FUNCTION keep();
CREATE TABLE rest PARTITION OF ais DEFAULT;
