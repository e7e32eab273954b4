-- Pools that are kept between selections, and the log by which they notice changes.

CREATE TABLE sound_change (
    xid          bigint NOT NULL DEFAULT pg_current_xact_id()::text::bigint,
    base_file_id bigint NOT NULL,
    created_at   timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (xid, base_file_id)
);
COMMENT ON TABLE sound_change IS
    'A transaction that changed a file, its units, their values or their classes. Triggers write it, and old rows are pruned.';
COMMENT ON COLUMN sound_change.base_file_id IS '0 for a change that may concern any file.';

CREATE UNLOGGED TABLE kept_pool (
    key         text PRIMARY KEY,
    schema_name text NOT NULL,
    snapshot    text NOT NULL,
    size        integer NOT NULL DEFAULT 0,
    facts       jsonb NOT NULL DEFAULT '{}',
    used_at     timestamptz NOT NULL DEFAULT now()
);
COMMENT ON TABLE kept_pool IS
    'The units and features of a recent selection, in a schema of their own. Deleting a row loses nothing.';
COMMENT ON COLUMN kept_pool.key IS 'A hash of the queries that fill it.';
COMMENT ON COLUMN kept_pool.snapshot IS 'A pg_snapshot. The pool holds the changes of the transactions that it sees.';
COMMENT ON COLUMN kept_pool.facts IS 'The statistics of its features, and how its index was built.';

-- The argument is the column of the changed table that holds the file's id.
CREATE FUNCTION log_changed_files() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'INSERT INTO sound_change (base_file_id) SELECT DISTINCT %I FROM changed ON CONFLICT DO NOTHING',
        TG_ARGV[0]
    );
    RETURN NULL;
END $$;

-- The argument is the column that holds a unit's id. A unit that is gone has been logged itself.
CREATE FUNCTION log_changed_units() RETURNS trigger LANGUAGE plpgsql
SET enable_seqscan = off SET jit = off AS $$
BEGIN
    EXECUTE format(
        'INSERT INTO sound_change (base_file_id) SELECT DISTINCT base_file_id FROM unit'
        ' WHERE id = ANY (ARRAY(SELECT %I FROM changed)) ON CONFLICT DO NOTHING',
        TG_ARGV[0]
    );
    RETURN NULL;
END $$;

DO $$
DECLARE
    watched record;
BEGIN
    FOR watched IN
        SELECT * FROM (VALUES
            ('base_file', 'log_changed_files', 'id'),
            ('analysis_run', 'log_changed_files', 'base_file_id'),
            ('unit', 'log_changed_files', 'base_file_id'),
            ('unit_summary', 'log_changed_units', 'unit_id'),
            ('unit_detail', 'log_changed_units', 'unit_id'),
            ('unit_in_corpus', 'log_changed_units', 'unit_id'),
            ('next_unit', 'log_changed_units', 'previous_id')
        ) tables (name, logger, key),
        (VALUES ('insert', 'NEW'), ('update', 'NEW'), ('delete', 'OLD')) events (event, side)
    LOOP
        EXECUTE format(
            'CREATE TRIGGER log_%s AFTER %1$s ON %I REFERENCING %s TABLE AS changed'
            ' FOR EACH STATEMENT EXECUTE FUNCTION %I(%L)',
            watched.event, watched.name, watched.side, watched.logger, watched.key
        );
    END LOOP;
END $$;

CREATE FUNCTION log_general_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sound_change (base_file_id) VALUES (0) ON CONFLICT DO NOTHING;
    RETURN NULL;
END $$;
CREATE TRIGGER log_renaming AFTER UPDATE OF name ON descriptor
FOR EACH ROW WHEN (OLD.name <> NEW.name) EXECUTE FUNCTION log_general_change();
