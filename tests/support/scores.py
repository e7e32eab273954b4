"""Small scores, written in place."""

from caterpillar.formats.scores import Note, Score, write_midi


def score_of(*notes, **common):
    """Each note is a start and an end in seconds, a pitch, and optionally a velocity."""
    made = (Note(start, end, 2 * start, 2 * end, *rest, **common) for start, end, *rest in notes)
    return Score(tuple(sorted(made, key=lambda note: (note.start, note.pitch))))


def midi_of(*notes):
    return write_midi(score_of(*notes))


def xml_note(step="C", duration=4, more=""):
    length = f"<duration>{duration}</duration>" if duration else "<grace/>"
    return f"<note><pitch><step>{step}</step><octave>4</octave></pitch>{length}{more}</note>"


def musicxml(*measures):
    body = "".join(f"<measure>{measure}</measure>" for measure in measures)
    return f'<score-partwise><part id="P1">{body}</part></score-partwise>'.encode()
