-- Format version 1. docs/ledger.md describes every column.

CREATE TABLE runs (
    id                INTEGER PRIMARY KEY,
    version           TEXT NOT NULL,
    trust_fingerprint TEXT NOT NULL,
    options           TEXT NOT NULL,
    inputs            TEXT NOT NULL,
    shard             TEXT,
    changed_only      INTEGER NOT NULL,
    started_at        TEXT NOT NULL,
    finished_at       TEXT,
    summary           TEXT
);

-- What verification found. A record is stored once, however many runs find the same.
CREATE TABLE records (
    id      INTEGER PRIMARY KEY,
    run     INTEGER NOT NULL,
    verdict TEXT NOT NULL,
    format  TEXT,
    size    INTEGER,
    sha256  TEXT,
    json    TEXT NOT NULL
);

-- A path had this record from first_run up to, but not including, until_run.
CREATE TABLE states (
    id          INTEGER PRIMARY KEY,
    path        TEXT NOT NULL,
    occurrence  INTEGER NOT NULL,
    record      INTEGER NOT NULL,
    first_run   INTEGER NOT NULL,
    until_run   INTEGER,
    modified_ns INTEGER,
    unreachable TEXT
);
CREATE INDEX states_by_path ON states (path, occurrence);

-- The states that an unfinished run has confirmed, as Roaring bitmaps.
CREATE TABLE progress (states BLOB NOT NULL);

CREATE VIEW results AS
SELECT runs.id AS run, path, occurrence, verdict, format, size, sha256, json
FROM runs
JOIN states ON first_run <= runs.id AND (until_run IS NULL OR until_run > runs.id)
JOIN records ON records.id = states.record
WHERE finished_at IS NOT NULL AND unreachable IS NULL;

CREATE VIEW latest AS
SELECT * FROM results WHERE run = (SELECT max(id) FROM runs WHERE finished_at IS NOT NULL);
