-- Counts for each class and file, so that listing corpora need not count their units.

CREATE TABLE corpus_tally (
    base_file_id bigint NOT NULL,
    corpus_id    integer NOT NULL,
    unit_count   bigint NOT NULL,
    duration     double precision NOT NULL,
    PRIMARY KEY (base_file_id, corpus_id)
);
CREATE INDEX corpus_tally_corpus ON corpus_tally (corpus_id);
COMMENT ON TABLE corpus_tally IS
    'What a corpus or category holds of one file. Triggers keep it in step with unit_in_corpus.';
COMMENT ON COLUMN corpus_tally.unit_count IS 'Without the representant.';
COMMENT ON COLUMN corpus_tally.duration IS 'Seconds that the members cover; overlaps count once.';

CREATE FUNCTION seconds_covered(nanoseconds int8multirange) RETURNS double precision
LANGUAGE sql IMMUTABLE
RETURN (SELECT coalesce(sum(upper(span) - lower(span)), 0) / 1e9 FROM unnest(nanoseconds) span);
COMMENT ON FUNCTION seconds_covered IS 'The length of a union of spans.';

CREATE FUNCTION refresh_tallies() RETURNS trigger LANGUAGE plpgsql
SET enable_seqscan = off SET jit = off AS $$
DECLARE
    file_ids bigint[];
    corpus_ids integer[];
BEGIN
    IF TG_TABLE_NAME = 'unit' THEN
        file_ids := ARRAY(SELECT DISTINCT base_file_id FROM changed);
    ELSE
        -- A unit that is gone has its own trigger.
        file_ids := ARRAY(
            SELECT DISTINCT base_file_id FROM unit WHERE id = ANY (ARRAY(SELECT unit_id FROM changed))
        );
        corpus_ids := ARRAY(SELECT DISTINCT corpus_id FROM changed);
    END IF;
    IF cardinality(file_ids) = 0 THEN
        RETURN NULL;
    END IF;
    PERFORM FROM base_file WHERE id = ANY (file_ids) ORDER BY id FOR NO KEY UPDATE;
    DELETE FROM corpus_tally
    WHERE base_file_id = ANY (file_ids) AND (corpus_id = ANY (corpus_ids)) IS NOT FALSE;
    INSERT INTO corpus_tally (base_file_id, corpus_id, unit_count, duration)
    SELECT base_file_id, corpus_id, count(*) FILTER (WHERE type <> 'representant'),
           coalesce(
               max(end_time) FILTER (WHERE type = 'representant'),
               seconds_covered(range_agg(int8range((start_time * 1e9)::bigint, (end_time * 1e9)::bigint)))
           )
    FROM unit, LATERAL (SELECT corpus_id FROM unit_in_corpus WHERE unit_id = unit.id OFFSET 0) member
    WHERE base_file_id = ANY (file_ids) AND (corpus_id = ANY (corpus_ids)) IS NOT FALSE
    GROUP BY base_file_id, corpus_id;
    RETURN NULL;
END $$;

CREATE TRIGGER tally_insert AFTER INSERT ON unit_in_corpus REFERENCING NEW TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION refresh_tallies();
CREATE TRIGGER tally_delete AFTER DELETE ON unit_in_corpus REFERENCING OLD TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION refresh_tallies();
CREATE TRIGGER tally_update AFTER UPDATE ON unit REFERENCING NEW TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION refresh_tallies();
CREATE TRIGGER tally_delete AFTER DELETE ON unit REFERENCING OLD TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION refresh_tallies();
