-- The built-in categories. A name under two parents is one category that inherits from both.

WITH family (parent, children) AS (VALUES
    ('source', 'instrument, voice, environment, synthetic'),
    ('instrument', 'strings, winds, keyboard, percussion, ensemble'),
    ('strings', 'violin, viola, cello, double bass, guitar, bass guitar, harp, piano, harpsichord'),
    ('winds', 'woodwind, brass, organ, accordion, harmonica'),
    ('woodwind', 'flute, recorder, oboe, bassoon, clarinet, saxophone'),
    ('brass', 'trumpet, horn, trombone, tuba'),
    ('keyboard', 'piano, harpsichord, organ, accordion, synthesiser'),
    ('percussion', 'drum, cymbal, pitched percussion, shaker'),
    ('drum', 'kick, snare, tom, hand drum, timpani'),
    ('cymbal', 'hi-hat, ride, crash'),
    ('pitched percussion', 'timpani, marimba, vibraphone, bell'),
    ('voice', 'speech, singing, whisper, shout, laughter, breath'),
    ('singing', 'soprano, alto, tenor, bass voice, choir'),
    ('ensemble', 'orchestra, band, choir'),
    ('environment', 'nature, machine, crowd, household'),
    ('nature', 'animal, water, weather, fire'),
    ('animal', 'bird, insect, mammal'),
    ('machine', 'vehicle, tool'),
    ('synthetic', 'synthesiser, test signal, glitch'),

    ('excitation', 'impulsive, continuous'),
    ('impulsive', 'struck, plucked'),
    ('plucked', 'picked, strummed, pizzicato'),
    ('continuous', 'bowed, blown, rubbed, scraped, shaken'),
    ('blown', 'air jet, single reed, double reed, free reed, lip reed'),

    ('articulation', 'connected, detached, stressed, ornamented, special technique'),
    ('connected', 'legato, tenuto, portamento, glissando'),
    ('detached', 'portato, staccato, staccatissimo, spiccato'),
    ('stressed', 'accent, marcato, sforzando'),
    ('ornamented', 'vibrato, tremolo, trill, mordent, grace note'),
    ('special technique', 'pizzicato, muted, flageolet, flutter tongue, multiphonic, col legno, sul ponticello, sul tasto'),

    ('amplification', 'acoustic, electric, electronic'),
    ('electric', 'clean, distorted')
), aspect (name, description) AS (VALUES
    ('source', 'What makes the sound.'),
    ('excitation', 'How the source is set vibrating.'),
    ('articulation', 'How a note is played.'),
    ('amplification', 'Whether the sound comes through the air, from a pickup or from a circuit.')
), link AS (
    SELECT parent, string_to_table(children, ', ') AS child FROM family
)
SELECT link.*, aspect.description INTO TEMPORARY vocabulary
FROM link LEFT JOIN aspect ON aspect.name = link.parent;

INSERT INTO descriptor (name, kind, is_builtin, is_root, description)
SELECT parent, 'category', true, true, description FROM vocabulary WHERE description IS NOT NULL
UNION
SELECT child, 'category', true, false, '' FROM vocabulary
ORDER BY 4 DESC, 1;

INSERT INTO is_a (child_id, parent_id)
SELECT child.id, parent.id
FROM vocabulary
JOIN category child ON child.name = vocabulary.child
JOIN category parent ON parent.name = vocabulary.parent;

DROP TABLE vocabulary;
