-- What format version 2 adds.

-- A regression from the run that raised it until it is mended or accepted, or an older problem that
-- was accepted. The row of a place has no occurrence, and has containers and a cause. A container
-- that had the fault when it came has no expected verdict, and one that is missing no found one.
-- Ended rows stay, as they tell which bytes are approved. The rows of one container share
-- `document`, the id of the first, since a move can bring two containers' rows to one path.
-- `first_verdict` is what the run that raised it found.
CREATE TABLE main.alarms (
    id               INTEGER PRIMARY KEY,
    path             TEXT NOT NULL,
    occurrence       INTEGER,
    document         INTEGER,
    raised_run       INTEGER,
    raised_at        TEXT,
    ended_run        INTEGER,
    first_verdict    TEXT,
    expected_verdict TEXT,
    expected_sha256  TEXT,
    found_verdict    TEXT,
    found_sha256     TEXT,
    found_errors     TEXT,
    containers       INTEGER,
    cause            TEXT,
    accepted_at      TEXT,
    note             TEXT
);
CREATE INDEX main.alarms_by_path ON alarms (path, occurrence);
CREATE INDEX main.missing_by_sha256 ON alarms (expected_sha256) WHERE ended_run IS NULL AND found_verdict IS NULL;

-- Places whose containers may go without an alarm after this run.
CREATE TABLE main.forgotten (place TEXT NOT NULL, run INTEGER NOT NULL);
