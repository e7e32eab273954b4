-- Recipes that users have saved under a name. The built-in ones are in the code.

CREATE TABLE preset (
    name        text NOT NULL,
    description text NOT NULL,
    recipe      jsonb NOT NULL,
    tuning      jsonb,
    saved_at    timestamptz NOT NULL DEFAULT now(),
    owner_id    integer NOT NULL DEFAULT acting_account() REFERENCES account,
    PRIMARY KEY (owner_id, name)
);
COMMENT ON TABLE preset IS 'A saved recipe.';
COMMENT ON COLUMN preset.recipe IS 'The whole recipe, so that it does not change with the preset that it was made from.';
COMMENT ON COLUMN preset.tuning IS 'If its weights were learned: from what, and the score before and after.';
