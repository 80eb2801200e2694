-- The catalogue. A dump made by 0.1.0 is restored into these tables with its own lists of columns, so every old
-- column stays, and each new one has the default that describes such a stream.

ALTER TABLE phen_catalog.stream
    ADD format         integer NOT NULL DEFAULT 1, -- of its working memory and history; its next run converts them
    ADD follow_changes boolean NOT NULL DEFAULT false,
    ADD on_error       text NOT NULL DEFAULT 'stop',
    ADD keep           interval,
    ADD purges         boolean NOT NULL DEFAULT false,
    ADD trimmed_before timestamptz; -- the history before this is gone, so no horizon can move back past it

ALTER TABLE phen_catalog.phenomenon
    ADD horizon       timestamptz,
    ADD sealed_before timestamptz, -- the first time after the horizon that a row can have
    ADD stale_from    timestamptz,
    ADD stale_until   timestamptz,
    ADD is_tallied    boolean NOT NULL DEFAULT false;

CREATE TABLE phen_catalog.part (
    stream_id   bigint,
    division    text COLLATE "C",
    name        text COLLATE "C",
    identity    bigint NOT NULL,
    computed_as bigint,
    nodes       bigint[] NOT NULL,
    begins_at   timestamptz,
    is_blind    boolean NOT NULL,
    PRIMARY KEY (stream_id, division, name)
);
COMMENT ON TABLE phen_catalog.part IS 'For each definition in each division, what the stored state was computed from.';

ALTER TABLE phen_catalog.history
    ADD since timestamptz NOT NULL DEFAULT '-infinity',
    ADD until timestamptz NOT NULL DEFAULT '-infinity',
    DROP CONSTRAINT history_pkey,
    ADD PRIMARY KEY (stream_id, division, key, until, piece);
COMMENT ON TABLE phen_catalog.history IS 'For each entity, pieces of the settled past, which a repair undoes.';

CREATE TABLE phen_catalog.repair (
    stream_id     bigint,
    place         integer,
    division      text COLLATE "C" NOT NULL,
    cause         text NOT NULL,
    phenomena     text[],
    changed_from  timestamptz NOT NULL,
    entities      text[],
    entity_times  timestamptz[] NOT NULL,
    was_abandoned boolean NOT NULL,
    plan          bigint, -- null until it has begun
    first_piece   bigint NOT NULL,
    last_rewound  bytea,
    is_rewound    boolean NOT NULL,
    read_from     timestamptz NOT NULL,
    read_until    timestamptz NOT NULL,
    PRIMARY KEY (stream_id, place)
);
COMMENT ON TABLE phen_catalog.repair IS 'The repairs that are under way or waiting, in order.';

CREATE TABLE phen_catalog.superseded (
    stream_id bigint,
    key       bytea,
    piece     bigint, -- 0 for working memory
    entity    text COLLATE "C" NOT NULL,
    state     bytea,
    since     timestamptz,
    until     timestamptz, -- or when the working memory was due
    PRIMARY KEY (stream_id, key, piece)
);
ALTER TABLE phen_catalog.superseded ALTER state SET STORAGE external;
COMMENT ON TABLE phen_catalog.superseded IS 'What the repair under way has replaced, in case it must be abandoned.';

CREATE TABLE phen_catalog.input_day (
    input_id  bigint,
    day       timestamptz,
    present   bigint NOT NULL,
    once_read bigint NOT NULL,
    first_end timestamptz,
    last_end  timestamptz,
    PRIMARY KEY (input_id, day)
) WITH (fillfactor = 50);
COMMENT ON TABLE phen_catalog.input_day IS 'How many rows behind the window each input has, and has had, for each day of UTC.';

CREATE TABLE phen_catalog.deletion (
    input_id bigint,
    day      timestamptz,
    deleted  bigint NOT NULL,
    last_end timestamptz NOT NULL,
    PRIMARY KEY (input_id, day)
);
COMMENT ON TABLE phen_catalog.deletion IS 'Rows deleted after the horizon, by the day of each transaction''s last one.';

ALTER TABLE phen_catalog.known_partition ADD file bigint, ADD last_end timestamptz, SET (fillfactor = 50);
COMMENT ON TABLE phen_catalog.known_partition IS
    'The tables that hold each source''s rows, each with its file and its last row behind the window.';

ALTER TABLE phen_catalog.change_log
    ADD is_deletion   boolean NOT NULL DEFAULT false,
    ADD ends_by       timestamptz NOT NULL DEFAULT 'infinity',
    ADD inserted_rows bigint NOT NULL DEFAULT 0,
    ADD deleted_rows  bigint NOT NULL DEFAULT 0,
    ADD day_ends      timestamptz[],
    ADD day_rows      bigint[];

ALTER TABLE phen_catalog.run ADD repair text, ADD repaired_until timestamptz;

