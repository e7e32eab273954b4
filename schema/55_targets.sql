-- Targets: what a synthesis rebuilds.

CREATE TABLE target (
    id             bigint PRIMARY KEY REFERENCES base_file ON DELETE CASCADE,
    kind           text NOT NULL CHECK (kind IN ('recording', 'score', 'table', 'curves', 'text')),
    document_hash  text,
    parent_id      bigint REFERENCES target ON DELETE SET NULL,
    recording_id   bigint REFERENCES target ON DELETE SET NULL,
    taken_features text[] NOT NULL DEFAULT '{}'
);
CREATE INDEX target_document ON target (document_hash);
CREATE INDEX target_parent ON target (parent_id);
CREATE INDEX target_recording ON target (recording_id);
COMMENT ON TABLE target IS
    'What a virtual file is the target of. The file holds the original bytes, and has a unit of type target for each written unit.';
COMMENT ON COLUMN target.document_hash IS
    'Its units and curves as JSON in the blob store. Null for a recording, and while features are still to be taken from one.';
COMMENT ON COLUMN target.parent_id IS 'The target that this one is an edit of.';
COMMENT ON COLUMN target.recording_id IS 'The recording from which a score takes features.';
COMMENT ON COLUMN target.taken_features IS 'The names of those features.';
