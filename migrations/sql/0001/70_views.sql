-- Views over descriptors, files and corpora. Those that call sees_all() show an account only what it
-- may see. The calls stand in subqueries so that each is made once in a statement.

CREATE VIEW feature_type AS
SELECT DISTINCT ON (name) * FROM descriptor
WHERE kind = 'feature' AND (
    is_builtin OR (SELECT sees_all()) OR owner_id = (SELECT acting_account()) OR is_on_visible_sound(id)
)
ORDER BY name, owner_id = (SELECT acting_account()) DESC, id;
COMMENT ON VIEW feature_type IS
    'Descriptors that have a value per unit. Of several with one name: the acting account''s, or else the oldest.';
CREATE VIEW corpus AS
SELECT class.id,
       CASE WHEN kind = 'corpus' AND owner_id <> (SELECT acting_account())
            THEN account.name || '/' || class.name ELSE class.name END AS name,
       kind, is_root, is_builtin, description, owner_id, is_public,
       account.name AS owner, class.name AS own_name
FROM descriptor class LEFT JOIN account ON account.id = owner_id
WHERE kind IN ('corpus', 'category') AND (
    is_builtin OR (SELECT sees_all()) OR owner_id = (SELECT acting_account())
    OR class.id = ANY (CAST((SELECT visible_corpora()) AS integer[]))
    OR (kind = 'category' AND is_on_visible_sound(class.id))
);
COMMENT ON VIEW corpus IS 'Whatever can serve as a corpus: corpora and categories.';
COMMENT ON COLUMN corpus.name IS 'Another account''s corpus is named OWNER/NAME.';
CREATE VIEW corpus_only AS SELECT * FROM corpus WHERE kind = 'corpus';
COMMENT ON VIEW corpus_only IS 'Corpora.';
CREATE VIEW category AS SELECT * FROM corpus WHERE kind = 'category';
COMMENT ON VIEW category IS 'Categories.';

CREATE VIEW is_a_view AS
SELECT is_a.*, child.name AS child, parent.name AS parent
FROM is_a
JOIN descriptor child ON child.id = is_a.child_id
JOIN descriptor parent ON parent.id = is_a.parent_id;
COMMENT ON VIEW is_a_view IS 'The hierarchy, with names.';

CREATE VIEW analyses_view AS
SELECT analyses.*, program.component, program.version AS component_version, descriptor.name AS descriptor
FROM analyses
JOIN feature_analysis program ON program.id = analyses.feature_analysis_id
JOIN descriptor ON descriptor.id = analyses.descriptor_id;
COMMENT ON VIEW analyses_view IS 'Which program puts out which descriptor, with names.';

-- holds_sound answers for most shared sounds by index, and spares making the whole set.
CREATE VIEW sound_file AS
SELECT * FROM base_file WHERE kind = 'sound' AND (
    (SELECT sees_all()) OR owner_id = (SELECT acting_account())
    OR holds_sound((SELECT visible_corpora()), id) OR id IN (SELECT sounds_in_visible_corpora())
);
COMMENT ON VIEW sound_file IS 'Sounds. An account sees its own, and those with a unit in a corpus that it sees.';

CREATE VIEW visible_unit AS
SELECT unit.* FROM unit JOIN base_file ON base_file.id = unit.base_file_id
WHERE (SELECT sees_all()) OR owner_id = (SELECT acting_account()) OR EXISTS (
    SELECT FROM unit_in_corpus
    WHERE unit_id = unit.id AND corpus_id = ANY (CAST((SELECT visible_corpora()) AS integer[])) OFFSET 0
) OR (
    (type = 'representant' OR EXISTS (
        SELECT FROM analysis_run WHERE id = unit.analysis_run_id AND is_on_demand OFFSET 0
    )) AND EXISTS (SELECT FROM sound_file WHERE id = unit.base_file_id OFFSET 0)
);
COMMENT ON VIEW visible_unit IS
    'The units that the acting account sees: its own, those in corpora that it sees, and of their sounds the representants and what recipes cut.';
CREATE VIEW feature_file AS SELECT * FROM base_file WHERE kind = 'feature';
COMMENT ON VIEW feature_file IS 'Files of descriptor curves.';
CREATE VIEW virtual_file AS SELECT * FROM base_file WHERE kind = 'virtual';
COMMENT ON VIEW virtual_file IS 'Files that hold the units of a target.';

CREATE VIEW analysis_run_view AS
SELECT run.*, base_file.name AS file, feature_file.content_hash AS feature_hash,
       program.component, program.version, program.arguments
FROM analysis_run run
JOIN base_file ON base_file.id = run.base_file_id
JOIN feature_analysis program ON program.id = run.feature_analysis_id
LEFT JOIN base_file feature_file ON feature_file.id = run.feature_file_id;
COMMENT ON VIEW analysis_run_view IS 'Analysis runs, with their files and programs.';

CREATE VIEW unit_view AS
SELECT unit.*, unit.end_time - unit.start_time AS duration, base_file.name AS file
FROM unit JOIN base_file ON base_file.id = unit.base_file_id;
COMMENT ON VIEW unit_view IS 'Units, with durations and file names.';

CREATE VIEW direct_corpus_files AS
SELECT DISTINCT is_in.descriptor_id AS corpus_id, unit.base_file_id
FROM is_in JOIN unit ON unit.id = is_in.unit_id
WHERE unit.type = 'representant';
COMMENT ON VIEW direct_corpus_files IS 'Files that were put into a corpus or category.';

CREATE VIEW corpus_files AS
SELECT DISTINCT is_a.parent_id AS corpus_id, direct.base_file_id
FROM direct_corpus_files direct JOIN is_a ON is_a.child_id = direct.corpus_id;
COMMENT ON VIEW corpus_files IS 'Every corpus and category of every file.';

CREATE VIEW corpus_summary AS
SELECT corpus.id AS corpus_id, corpus.name, corpus.kind, total.*
FROM corpus, LATERAL (
    SELECT count(*) AS file_count, coalesce(sum(unit_count), 0)::bigint AS unit_count,
           coalesce(sum(duration), 0) AS duration
    FROM (
        SELECT unit_count, duration FROM corpus_tally
        WHERE corpus_id = corpus.id AND (corpus.kind = 'corpus' OR (SELECT sees_all()))
        UNION ALL
        SELECT unit_count, tally.duration FROM corpus_tally tally JOIN base_file ON id = base_file_id
        WHERE corpus_id = corpus.id AND corpus.kind <> 'corpus' AND NOT (SELECT sees_all())
          AND owner_id = (SELECT acting_account())
        UNION ALL
        -- Of another account's sound, a category shows only the units that are shared.
        SELECT count(*) FILTER (WHERE type <> 'representant'), coalesce(
                   max(end_time) FILTER (WHERE type = 'representant'),
                   seconds_covered(range_agg(int8range((start_time * 1e9)::bigint, (end_time * 1e9)::bigint)))
               )
        FROM corpus_tally tally
        JOIN sound_file ON sound_file.id = tally.base_file_id
        JOIN unit ON unit.base_file_id = tally.base_file_id
        JOIN unit_in_corpus member ON (member.corpus_id, unit_id) = (corpus.id, unit.id)
        WHERE tally.corpus_id = corpus.id AND corpus.kind <> 'corpus' AND NOT (SELECT sees_all())
          AND sound_file.owner_id IS DISTINCT FROM (SELECT acting_account())
          AND EXISTS (SELECT FROM visible_unit WHERE id = unit.id OFFSET 0)
        GROUP BY tally.base_file_id
    ) per_file
) total;
COMMENT ON VIEW corpus_summary IS
    'The size of each corpus and category. Corpora have no representant units: their statistics are computed when asked for.';
COMMENT ON COLUMN corpus_summary.file_count IS 'Files that are members, or have a unit that is.';
COMMENT ON COLUMN corpus_summary.unit_count IS 'Without representants.';
COMMENT ON COLUMN corpus_summary.duration IS 'Seconds of sound that the members cover; overlaps count once.';
