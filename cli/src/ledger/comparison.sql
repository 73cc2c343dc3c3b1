-- The work of one comparison. These tables are temporary, so memory does not grow with the number
-- of changes.

-- Each container whose record differs between the two runs, or that is out of reach in the later
-- one, by path. `was_hidden` says that the same place hid it in the earlier run too.
CREATE TEMP TABLE IF NOT EXISTS differing (
    id          INTEGER PRIMARY KEY,
    path        TEXT NOT NULL,
    occurrence  INTEGER NOT NULL,
    is_gone     INTEGER NOT NULL,
    has_come    INTEGER NOT NULL,
    hidden_by   TEXT,
    was_hidden  INTEGER,
    old_record  INTEGER,
    old_verdict TEXT,
    old_sha256  BLOB,
    new_record  INTEGER,
    new_verdict TEXT,
    new_sha256  BLOB
);
CREATE INDEX IF NOT EXISTS temp.gone_by_path ON differing (path) WHERE is_gone;
CREATE INDEX IF NOT EXISTS temp.come_by_path ON differing (path, occurrence) WHERE has_come;

-- Rows of `differing` that are one container before and after a move.
CREATE TEMP TABLE IF NOT EXISTS pairs (came INTEGER PRIMARY KEY, gone INTEGER NOT NULL UNIQUE);

-- Rows of `differing` that seemed out of reach, but have moved, are missing or were forgotten.
CREATE TEMP TABLE IF NOT EXISTS not_hidden (id INTEGER PRIMARY KEY);

DELETE FROM differing;
DELETE FROM pairs;
DELETE FROM not_hidden;
