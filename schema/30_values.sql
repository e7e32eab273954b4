-- The bulk data. The views unit_feature and characteristic_values present it a row per descriptor.

CREATE TABLE summary_slot (
    descriptor_id  integer NOT NULL REFERENCES descriptor,
    characteristic text NOT NULL,
    position       integer NOT NULL UNIQUE,
    PRIMARY KEY (descriptor_id, characteristic)
);
COMMENT ON TABLE summary_slot IS
    'Where a feature lies in unit_summary.packed. Slots are only ever added, so old rows stay valid.';
COMMENT ON COLUMN summary_slot.position IS 'Index of its first number; descriptor.width gives the count.';

CREATE TABLE unit_summary (
    unit_id         bigint PRIMARY KEY REFERENCES unit ON DELETE CASCADE,
    analysis_run_id bigint NOT NULL REFERENCES analysis_run ON DELETE CASCADE,
    packed          real[] NOT NULL
);
-- Compressed or out-of-line arrays would be unpacked again for every subscript.
ALTER TABLE unit_summary ALTER COLUMN packed SET STORAGE PLAIN;
-- Statistics of whole arrays help no plan, and are slow to gather.
ALTER TABLE unit_summary ALTER COLUMN packed SET STATISTICS 0;
CREATE INDEX unit_summary_analysis_run ON unit_summary (analysis_run_id);
COMMENT ON TABLE unit_summary IS
    'The features that selection needs most, one row per unit, so that loading and scanning are fast.';
COMMENT ON COLUMN unit_summary.analysis_run_id IS 'The run whose curves the values come from.';
COMMENT ON COLUMN unit_summary.packed IS 'Laid out by summary_slot. Null stands for no value.';

CREATE TABLE unit_detail (
    unit_id         bigint NOT NULL REFERENCES unit ON DELETE CASCADE,
    analysis_run_id bigint NOT NULL REFERENCES analysis_run ON DELETE CASCADE,
    descriptor_id   integer NOT NULL REFERENCES descriptor ON DELETE CASCADE,
    number          double precision,
    text            text,
    characteristics real[],
    PRIMARY KEY (unit_id, descriptor_id)
);
ALTER TABLE unit_detail ALTER COLUMN characteristics SET STATISTICS 0;
CREATE INDEX unit_detail_analysis_run ON unit_detail (analysis_run_id);
CREATE INDEX unit_detail_descriptor ON unit_detail (descriptor_id);
COMMENT ON TABLE unit_detail IS
    'One descriptor of one unit: a static value, or all characteristic values of a curve. For grains the latter are made when first asked for.';
COMMENT ON COLUMN unit_detail.number IS 'A real, integer or boolean value, or a symbol''s number.';
COMMENT ON COLUMN unit_detail.text IS 'A text value, or a symbol''s name.';
COMMENT ON COLUMN unit_detail.characteristics IS
    'The mean, then the columns of characteristic_values in order; descriptor.width numbers each.';
