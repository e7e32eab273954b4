"""A sound is deleted after a synthesis is rendered. The soak has the earlier points."""

import io

import pytest
from tests.support.sounds import add_directly, tone, wav

from caterpillar.errors import ConflictError
from caterpillar.services import backups, syntheses, synthesise, targets, vanishing
from caterpillar.services.sounds import delete_sounds
from caterpillar_workers.handlers import HANDLERS


def test_a_synthesis_never_refers_to_audio_that_has_gone(context, monkeypatch):
    ids = [add_directly(context, f"{hertz}.wav", tone(hertz, 0.3)) for hertz in (220, 330, 880)]
    target = targets.add_target(context, io.BytesIO(wav(tone(221, 0.3))), "target.wav")
    job = synthesise.request_synthesis(context, target.id, "corpus", None, {}).job
    doomed, report = ids[:2], synthesise.unit_reports

    def report_and_delete(selection, rendering):
        heard = {choice.offer.sound_id for choice in selection.choices}
        delete_sounds(context, sorted(heard.intersection(doomed))[:1])
        return report(selection, rendering)

    def run():
        return HANDLERS[job.kind](context, job.arguments, lambda fraction, message: None)

    monkeypatch.setattr(synthesise, "unit_reports", report_and_delete)
    with monkeypatch.context() as impatient:
        impatient.setattr(vanishing, "MOST_TRIES", 1)
        with pytest.raises(ConflictError, match="keep being deleted"):
            run()
    units = syntheses.get_report(context, run()["synthesis_id"])["units"]
    assert {unit["sound"] for unit in units} == {"880.wav"}
    assert backups.check(context, lambda done: None).faults == []
