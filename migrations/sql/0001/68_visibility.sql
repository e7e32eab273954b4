-- What an account sees of others' things. The views apply these functions.

CREATE TABLE corpus_share (
    corpus_id  integer NOT NULL REFERENCES descriptor ON DELETE CASCADE,
    account_id integer NOT NULL REFERENCES account ON DELETE CASCADE,
    PRIMARY KEY (corpus_id, account_id)
);
CREATE INDEX corpus_share_account ON corpus_share (account_id);
COMMENT ON TABLE corpus_share IS 'An account that may read a corpus, and the corpora under it.';

CREATE FUNCTION visible_corpora() RETURNS integer[] LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    viewer integer := acting_account();
BEGIN
    RETURN ARRAY(
        SELECT DISTINCT child_id FROM is_a WHERE parent_id IN (
            SELECT id FROM descriptor WHERE kind = 'corpus' AND (is_public OR owner_id = viewer)
            UNION ALL
            SELECT corpus_id FROM corpus_share WHERE account_id = viewer
        ) ORDER BY 1
    );
END $$;
COMMENT ON FUNCTION visible_corpora IS 'Its own, the public ones, those shared with it, and all under these.';

CREATE FUNCTION holds_sound(corpus_ids integer[], sound_id bigint) RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM unit JOIN is_in ON is_in.unit_id = unit.id
        WHERE base_file_id = sound_id AND type = 'representant' AND descriptor_id = ANY (corpus_ids)
    );
END $$;
COMMENT ON FUNCTION holds_sound IS 'Whether the whole sound was put into one of these corpora.';

CREATE FUNCTION sounds_in_visible_corpora() RETURNS SETOF bigint LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    corpus_ids integer[] := visible_corpora();
BEGIN
    RETURN QUERY SELECT DISTINCT base_file_id FROM is_in JOIN unit ON unit.id = is_in.unit_id
    WHERE descriptor_id = ANY (corpus_ids);
END $$;
COMMENT ON FUNCTION sounds_in_visible_corpora IS 'Whole, or with any of their units.';

CREATE FUNCTION is_on_visible_sound(class_or_feature_id integer) RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED COST 10000 AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM is_a JOIN is_in ON descriptor_id = child_id JOIN visible_unit ON visible_unit.id = unit_id
        WHERE parent_id = class_or_feature_id
    ) OR EXISTS (
        SELECT FROM analyses JOIN analysis_run USING (feature_analysis_id)
        JOIN sound_file ON sound_file.id = base_file_id
        WHERE descriptor_id = class_or_feature_id
    );
END $$;
COMMENT ON FUNCTION is_on_visible_sound IS 'A user''s category or descriptor is seen by those who see it in use.';
