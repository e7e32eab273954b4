-- The bulk data of 30_values.sql, a row per unit and descriptor.

CREATE VIEW unit_feature (
    unit_id, descriptor_id, analysis_run_id, integer_value, real_value, text_value, array_value
) AS
SELECT summary.unit_id, descriptor.id, summary.analysis_run_id, NULL::bigint,
       CASE WHEN width = 1 THEN packed[position]::double precision END, NULL::text,
       CASE WHEN width > 1 THEN packed[position : position + width - 1] END
FROM unit_summary summary
JOIN summary_slot slot ON slot.characteristic = 'mean' AND slot.position <= cardinality(packed)
JOIN descriptor ON descriptor.id = slot.descriptor_id
UNION ALL
SELECT detail.unit_id, descriptor.id, detail.analysis_run_id,
       CASE WHEN datatype IN ('integer', 'boolean', 'symbol') THEN number::bigint END,
       CASE WHEN datatype = 'real' AND width = 1 THEN coalesce(number, characteristics[1]) END, text,
       CASE WHEN width > 1 THEN characteristics[1 : width] END
FROM unit_detail detail JOIN descriptor ON descriptor.id = detail.descriptor_id
WHERE NOT EXISTS (SELECT FROM summary_slot WHERE descriptor_id = descriptor.id)
UNION ALL
SELECT unit.id, descriptor.id, unit.analysis_run_id, own.integer_value, own.real_value, own.text_value, NULL
FROM unit CROSS JOIN LATERAL (VALUES
    ('start', NULL::bigint, unit.start_time, NULL::text),
    ('end', NULL, unit.end_time, NULL),
    ('duration', NULL, unit.end_time - unit.start_time, NULL),
    ('confidence', NULL, unit.confidence, NULL),
    ('sound_id', unit.base_file_id, NULL, NULL),
    ('unit_type', NULL, NULL, unit.type),
    ('label', NULL, NULL, unit.label)
) own (name, integer_value, real_value, text_value)
JOIN descriptor ON descriptor.kind = 'feature' AND descriptor.name = own.name;
COMMENT ON VIEW unit_feature IS
    'The value of each descriptor for each unit: the mean of a curve, or a static value. One of the four value columns is used.';

CREATE VIEW characteristic_values AS
WITH stored (unit_id, descriptor_id, analysis_run_id, width, c) AS NOT MATERIALIZED (
    SELECT unit_id, descriptor_id, analysis_run_id, width, characteristics
    FROM unit_detail JOIN descriptor ON descriptor.id = descriptor_id
    WHERE characteristics IS NOT NULL
)
SELECT unit_id, descriptor_id, analysis_run_id, element,
       c[1 * width + element] AS geometric_mean,
       c[2 * width + element] AS std,
       c[3 * width + element] AS start_value,
       c[4 * width + element] AS end_value,
       c[5 * width + element] AS min_value,
       c[6 * width + element] AS max_value,
       c[7 * width + element] AS value_range,
       c[8 * width + element] AS slope,
       c[9 * width + element] AS curvature,
       c[10 * width + element] AS residual,
       c[11 * width + element] AS temporal_mean,
       c[12 * width + element] AS temporal_antimean,
       c[13 * width + element] AS temporal_std,
       c[14 * width + element] AS temporal_skewness,
       c[15 * width + element] AS temporal_kurtosis,
       c[16 * width + element] AS attack_time,
       c[17 * width + element] AS release_time,
       c[18 * width + element] AS inverse_attack_time,
       c[19 * width + element] AS inverse_release_time,
       c[20 * width + element] AS adsr_attack_time,
       c[21 * width + element] AS adsr_attack_level,
       c[22 * width + element] AS adsr_decay_time,
       c[23 * width + element] AS adsr_sustain_level,
       c[24 * width + element] AS adsr_sustain_time,
       c[25 * width + element] AS adsr_release_time,
       c[26 * width + element] AS spectral_mean,
       c[27 * width + element] AS spectral_std,
       c[28 * width + element] AS spectral_skewness,
       c[29 * width + element] AS spectral_kurtosis,
       c[30 * width + element] AS band0,
       c[31 * width + element] AS band1,
       c[32 * width + element] AS band2,
       c[33 * width + element] AS band3,
       c[34 * width + element] AS band4
FROM stored, generate_series(1, width) element
UNION ALL
SELECT unit_id, descriptor.id, analysis_run_id, element,
       NULL, NULL, packed[slots.start + element - 1], packed[slots."end" + element - 1],
       NULL, NULL, NULL, packed[slots.slope + element - 1],
       NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
       NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL
FROM unit_summary summary
CROSS JOIN (
    SELECT descriptor_id,
           min(position) FILTER (WHERE characteristic = 'start') AS start,
           min(position) FILTER (WHERE characteristic = 'end') AS "end",
           min(position) FILTER (WHERE characteristic = 'slope') AS slope
    FROM summary_slot GROUP BY descriptor_id
) slots
JOIN descriptor ON descriptor.id = slots.descriptor_id AND descriptor.is_dynamic
CROSS JOIN generate_series(1, width) element
WHERE NOT EXISTS (
    SELECT FROM unit_detail WHERE unit_id = summary.unit_id AND descriptor_id = descriptor.id
);
COMMENT ON VIEW characteristic_values IS
    'How each curve moves within each unit; element counts within a vector descriptor. A grain has start, end and slope only, until the API is asked for more.';

CREATE VIEW unit_data AS
SELECT feature.unit_id, feature.descriptor_id, feature.analysis_run_id, feature.element,
       feature.text_value, mean,
       CASE WHEN is_dynamic THEN geometric_mean ELSE mean END AS geometric_mean,
       CASE WHEN is_dynamic THEN std ELSE 0 END AS std,
       CASE WHEN is_dynamic THEN start_value ELSE mean END AS start_value,
       CASE WHEN is_dynamic THEN end_value ELSE mean END AS end_value,
       CASE WHEN is_dynamic THEN min_value ELSE mean END AS min_value,
       CASE WHEN is_dynamic THEN max_value ELSE mean END AS max_value,
       CASE WHEN is_dynamic THEN value_range ELSE 0 END AS value_range,
       CASE WHEN is_dynamic THEN slope ELSE 0 END AS slope,
       CASE WHEN is_dynamic THEN curvature ELSE 0 END AS curvature,
       CASE WHEN is_dynamic THEN residual ELSE 0 END AS residual,
       CASE WHEN is_dynamic THEN temporal_mean ELSE 0 END AS temporal_mean,
       CASE WHEN is_dynamic THEN temporal_antimean ELSE 0 END AS temporal_antimean,
       CASE WHEN is_dynamic THEN temporal_std ELSE 0 END AS temporal_std,
       CASE WHEN is_dynamic THEN temporal_skewness ELSE 0 END AS temporal_skewness,
       CASE WHEN is_dynamic THEN temporal_kurtosis ELSE 0 END AS temporal_kurtosis,
       CASE WHEN is_dynamic THEN attack_time ELSE 0 END AS attack_time,
       CASE WHEN is_dynamic THEN release_time ELSE 0 END AS release_time,
       CASE WHEN is_dynamic THEN inverse_attack_time ELSE 0 END AS inverse_attack_time,
       CASE WHEN is_dynamic THEN inverse_release_time ELSE 0 END AS inverse_release_time,
       CASE WHEN is_dynamic THEN adsr_attack_time ELSE 0 END AS adsr_attack_time,
       CASE WHEN is_dynamic THEN adsr_attack_level ELSE mean END AS adsr_attack_level,
       CASE WHEN is_dynamic THEN adsr_decay_time ELSE 0 END AS adsr_decay_time,
       CASE WHEN is_dynamic THEN adsr_sustain_level ELSE mean END AS adsr_sustain_level,
       CASE WHEN is_dynamic THEN adsr_sustain_time ELSE 1 END AS adsr_sustain_time,
       CASE WHEN is_dynamic THEN adsr_release_time ELSE 0 END AS adsr_release_time,
       CASE WHEN is_dynamic THEN spectral_mean ELSE 0 END AS spectral_mean,
       CASE WHEN is_dynamic THEN spectral_std ELSE 0 END AS spectral_std,
       CASE WHEN is_dynamic THEN spectral_skewness ELSE 0 END AS spectral_skewness,
       CASE WHEN is_dynamic THEN spectral_kurtosis ELSE 0 END AS spectral_kurtosis,
       CASE WHEN is_dynamic THEN band0 ELSE 1 END AS band0,
       CASE WHEN is_dynamic THEN band1 ELSE 0 END AS band1,
       CASE WHEN is_dynamic THEN band2 ELSE 0 END AS band2,
       CASE WHEN is_dynamic THEN band3 ELSE 0 END AS band3,
       CASE WHEN is_dynamic THEN band4 ELSE 0 END AS band4
FROM (
    SELECT unit_feature.*, is_dynamic, element,
           coalesce(real_value, integer_value, array_value[element]) AS mean
    FROM unit_feature JOIN descriptor ON descriptor.id = descriptor_id, generate_series(1, width) element
) feature
LEFT JOIN LATERAL (
    SELECT * FROM characteristic_values
    WHERE unit_id = feature.unit_id AND descriptor_id = feature.descriptor_id AND element = feature.element
    OFFSET 0
) curve ON true;
COMMENT ON VIEW unit_data IS
    'unit_feature and characteristic_values together, with the defaults for static descriptors.';

CREATE VIEW corpus_unit_data AS
SELECT member.corpus_id, unit_data.*
FROM unit_in_corpus member, LATERAL (SELECT * FROM unit_data WHERE unit_id = member.unit_id) unit_data;
COMMENT ON VIEW corpus_unit_data IS 'unit_data, to be filtered by corpus_id.';

CREATE VIEW base_file_unit_data AS
SELECT unit.base_file_id, unit_data.*
FROM unit, LATERAL (SELECT * FROM unit_data WHERE unit_id = unit.id) unit_data;
COMMENT ON VIEW base_file_unit_data IS 'unit_data, to be filtered by base_file_id.';
