-- Triggers keep representant units, the two closures, and the materialised membership.

CREATE VIEW direct_corpus_units AS
SELECT is_in.descriptor_id AS corpus_id, unit.id AS unit_id
FROM unit
JOIN parent_unit ON parent_unit.child_id = unit.id
JOIN is_in ON is_in.unit_id = parent_unit.parent_id
LEFT JOIN analysis_run ON analysis_run.id = unit.analysis_run_id
WHERE unit.id = is_in.unit_id
   OR unit.analysis_run_id = is_in.analysis_run_id
   OR (is_in.analysis_run_id IS NULL AND analysis_run.is_on_demand IS NOT TRUE);
COMMENT ON VIEW direct_corpus_units IS 'Units put into a corpus or category, and their children.';

CREATE VIEW corpus_units AS
SELECT DISTINCT is_a.parent_id AS corpus_id, direct.unit_id
FROM direct_corpus_units direct
JOIN is_a ON is_a.child_id = direct.corpus_id;
COMMENT ON VIEW corpus_units IS 'Every corpus and category of every unit, with both hierarchies unfolded.';

-- Kept plans must use indexes, as they may be made while the tables are small. Forcing custom
-- plans instead would plan the check of each foreign key anew for every row.
CREATE FUNCTION refresh_membership(unit_ids bigint[]) RETURNS void LANGUAGE plpgsql
SET plan_cache_mode = auto SET enable_seqscan = off SET jit = off AS $$
BEGIN
    IF cardinality(unit_ids) = 0 THEN
        RETURN;
    END IF;
    -- Wait for changes to the hierarchy or to these files, which this one would not see.
    PERFORM pg_advisory_xact_lock_shared(hashtext('caterpillar.is_a'));
    PERFORM FROM base_file WHERE id IN (SELECT base_file_id FROM unit WHERE id = ANY (unit_ids))
    ORDER BY id FOR NO KEY UPDATE;
    -- OFFSET 0 keeps this an index lookup per unit, whatever stale statistics say in a bulk load.
    WITH wanted AS MATERIALIZED (
        SELECT changed.id, ARRAY(
            SELECT DISTINCT is_a.parent_id
            FROM (SELECT corpus_id FROM direct_corpus_units WHERE unit_id = changed.id OFFSET 0) direct
            JOIN is_a ON is_a.child_id = direct.corpus_id
        ) AS corpus_ids
        FROM unnest(unit_ids) changed (id)
    ), removed AS (
        DELETE FROM unit_in_corpus WHERE ctid = ANY (ARRAY(
            SELECT stale.ctid FROM wanted, LATERAL (
                SELECT ctid FROM unit_in_corpus
                WHERE unit_id = wanted.id AND corpus_id <> ALL (wanted.corpus_ids) OFFSET 0
            ) stale
        ))
    )
    INSERT INTO unit_in_corpus (corpus_id, unit_id)
    SELECT unnest(corpus_ids), id FROM wanted
    ON CONFLICT DO NOTHING;
END $$;
COMMENT ON FUNCTION refresh_membership IS 'Brings unit_in_corpus up to date for these units.';

-- Representant units

CREATE FUNCTION keep_representant() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO unit (base_file_id, start_time, end_time, type)
    VALUES (NEW.id, 0, coalesce(NEW.duration, 0), 'representant')
    ON CONFLICT (base_file_id) WHERE type = 'representant' DO UPDATE SET end_time = excluded.end_time;
    RETURN NULL;
END $$;
CREATE TRIGGER keep_representant AFTER INSERT OR UPDATE OF duration ON base_file
FOR EACH ROW WHEN (NEW.kind <> 'feature') EXECUTE FUNCTION keep_representant();

CREATE FUNCTION adopt_units() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM base_file WHERE id IN (SELECT base_file_id FROM added) ORDER BY id FOR NO KEY UPDATE;
    INSERT INTO parent_unit (child_id, parent_id, kind)
    SELECT id, id, 'self' FROM added
    UNION ALL
    SELECT added.id, (
        SELECT id FROM unit WHERE base_file_id = added.base_file_id AND type = 'representant'
    ), 'file'
    FROM added WHERE added.type <> 'representant';
    -- Units of a new segmentation usually inherit nothing yet: their corpus is given after them.
    PERFORM refresh_membership(ARRAY(
        WITH inheriting AS MATERIALIZED (
            SELECT run.* FROM (SELECT DISTINCT base_file_id, analysis_run_id FROM added) run
            WHERE EXISTS (
                SELECT FROM unit JOIN is_in ON is_in.unit_id = unit.id
                WHERE unit.base_file_id = run.base_file_id AND unit.type = 'representant'
                  AND (is_in.analysis_run_id IS NULL OR is_in.analysis_run_id = run.analysis_run_id)
                OFFSET 0
            )
        )
        SELECT id FROM added WHERE base_file_id IN (SELECT base_file_id FROM inheriting)
    ));
    RETURN NULL;
END $$;
CREATE TRIGGER adopt_units AFTER INSERT ON unit REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION adopt_units();

-- The closure of parent_unit

CREATE FUNCTION prepare_parent_link() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM parent_unit
    WHERE child_id = NEW.child_id AND parent_id = NEW.parent_id AND kind = 'derived';
    RETURN NEW;
END $$;
CREATE TRIGGER prepare_parent_link BEFORE INSERT ON parent_unit
FOR EACH ROW WHEN (NEW.kind = 'given') EXECUTE FUNCTION prepare_parent_link();

CREATE FUNCTION close_parent_unit() RETURNS trigger LANGUAGE plpgsql
SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    affected bigint[] := ARRAY(
        SELECT DISTINCT below.child_id FROM changed, LATERAL (
            SELECT child_id FROM parent_unit WHERE parent_id = changed.child_id OFFSET 0
        ) below
        WHERE changed.kind = 'given'
    );
    has_cycle boolean;
BEGIN
    IF cardinality(affected) = 0 THEN
        RETURN NULL;
    END IF;
    DELETE FROM parent_unit WHERE child_id = ANY (affected) AND kind = 'derived';
    WITH RECURSIVE reach (child_id, parent_id) AS (
        SELECT child_id, parent_id FROM parent_unit WHERE child_id = ANY (affected) AND kind = 'given'
        UNION
        SELECT reach.child_id, link.parent_id FROM reach, LATERAL (
            SELECT parent_id FROM parent_unit WHERE child_id = reach.parent_id AND kind = 'given' OFFSET 0
        ) link
    ), stored AS (
        INSERT INTO parent_unit (child_id, parent_id, kind)
        SELECT child_id, parent_id, 'derived' FROM reach ON CONFLICT DO NOTHING
    )
    SELECT bool_or(child_id = parent_id) INTO has_cycle FROM reach;
    IF has_cycle THEN
        RAISE check_violation USING MESSAGE = 'a unit cannot lie within itself', CONSTRAINT = 'parent_unit_acyclic';
    END IF;
    PERFORM refresh_membership(affected);
    RETURN NULL;
END $$;
CREATE TRIGGER close_after_insert AFTER INSERT ON parent_unit REFERENCING NEW TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION close_parent_unit();
CREATE TRIGGER close_after_delete AFTER DELETE ON parent_unit REFERENCING OLD TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION close_parent_unit();

-- The closure of is_a

CREATE FUNCTION link_descriptor_to_itself() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO is_a (child_id, parent_id, kind, distance) VALUES (NEW.id, NEW.id, 'self', 0);
    RETURN NULL;
END $$;
CREATE TRIGGER link_descriptor_to_itself AFTER INSERT ON descriptor
FOR EACH ROW EXECUTE FUNCTION link_descriptor_to_itself();

CREATE FUNCTION prepare_is_a_link() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    -- One change at a time: two links that are harmless alone can form a cycle together.
    PERFORM pg_advisory_xact_lock(hashtext('caterpillar.is_a'));
    IF EXISTS (SELECT FROM is_a WHERE child_id = NEW.parent_id AND parent_id = NEW.child_id) THEN
        RAISE check_violation USING MESSAGE = 'the link would close a cycle', CONSTRAINT = 'is_a_acyclic';
    END IF;
    DELETE FROM is_a WHERE child_id = NEW.child_id AND parent_id = NEW.parent_id AND kind = 'derived';
    RETURN NEW;
END $$;
CREATE TRIGGER prepare_is_a_link BEFORE INSERT ON is_a
FOR EACH ROW WHEN (NEW.kind = 'given') EXECUTE FUNCTION prepare_is_a_link();

CREATE FUNCTION close_is_a() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    affected integer[];
    has_cycle boolean;
BEGIN
    IF NOT EXISTS (SELECT FROM changed WHERE kind = 'given') THEN
        RETURN NULL;
    END IF;
    PERFORM pg_advisory_xact_lock(hashtext('caterpillar.is_a'));
    affected := ARRAY(
        SELECT DISTINCT child_id FROM is_a
        WHERE parent_id IN (SELECT child_id FROM changed WHERE kind = 'given')
    );
    DELETE FROM is_a WHERE child_id = ANY (affected) AND kind = 'derived';
    WITH RECURSIVE reach (child_id, parent_id, distance) AS (
        SELECT child_id, parent_id, 1 FROM is_a WHERE child_id = ANY (affected) AND kind = 'given'
        UNION
        SELECT reach.child_id, link.parent_id, reach.distance + 1
        FROM reach JOIN is_a link ON link.child_id = reach.parent_id AND link.kind = 'given'
        -- No path without a cycle is longer, so this ends on a cycle made within one statement.
        WHERE reach.distance <= (SELECT count(*) FROM is_a WHERE kind = 'given')
    ), stored AS (
        INSERT INTO is_a (child_id, parent_id, kind, distance)
        SELECT child_id, parent_id, 'derived', min(distance) FROM reach GROUP BY child_id, parent_id
        ON CONFLICT DO NOTHING
    )
    SELECT bool_or(child_id = parent_id) INTO has_cycle FROM reach;
    IF has_cycle THEN
        RAISE check_violation USING MESSAGE = 'the link would close a cycle', CONSTRAINT = 'is_a_acyclic';
    END IF;
    PERFORM refresh_membership(ARRAY(
        SELECT DISTINCT unit_id FROM unit_in_corpus WHERE corpus_id = ANY (affected)
    ));
    RETURN NULL;
END $$;
CREATE TRIGGER close_after_insert AFTER INSERT ON is_a REFERENCING NEW TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION close_is_a();
CREATE TRIGGER close_after_delete AFTER DELETE ON is_a REFERENCING OLD TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION close_is_a();

-- Membership

CREATE FUNCTION pass_membership_down() RETURNS trigger LANGUAGE plpgsql
SET plan_cache_mode = auto SET enable_seqscan = off SET jit = off AS $$
BEGIN
    PERFORM FROM base_file
    WHERE id IN (SELECT base_file_id FROM unit WHERE id = ANY (ARRAY(SELECT unit_id FROM changed)))
    ORDER BY id FOR NO KEY UPDATE;
    IF TG_OP = 'DELETE' THEN
        PERFORM refresh_membership(ARRAY(
            SELECT DISTINCT child_id FROM parent_unit
            WHERE parent_id = ANY (ARRAY(SELECT unit_id FROM changed))
        ));
    ELSIF EXISTS (SELECT FROM changed) THEN
        -- Membership only grows here, so nothing stored needs a second look.
        PERFORM pg_advisory_xact_lock_shared(hashtext('caterpillar.is_a'));
        INSERT INTO unit_in_corpus (corpus_id, unit_id)
        SELECT DISTINCT is_a.parent_id, member.id
        FROM changed JOIN is_a ON is_a.child_id = changed.descriptor_id, LATERAL (
            SELECT unit.id FROM parent_unit, LATERAL (
                SELECT * FROM unit WHERE id = parent_unit.child_id OFFSET 0
            ) unit
            WHERE parent_unit.parent_id = changed.unit_id AND (
                unit.id = changed.unit_id
                OR unit.analysis_run_id = changed.analysis_run_id
                OR (changed.analysis_run_id IS NULL AND NOT EXISTS (
                    SELECT FROM analysis_run WHERE id = unit.analysis_run_id AND is_on_demand OFFSET 0
                ))
            ) OFFSET 0
        ) member
        ORDER BY 1, 2
        ON CONFLICT DO NOTHING;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER pass_down_after_insert AFTER INSERT ON is_in REFERENCING NEW TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION pass_membership_down();
CREATE TRIGGER pass_down_after_delete AFTER DELETE ON is_in REFERENCING OLD TABLE AS changed
FOR EACH STATEMENT EXECUTE FUNCTION pass_membership_down();
