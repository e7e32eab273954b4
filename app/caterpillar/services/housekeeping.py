"""Clears what killed processes and old jobs leave behind. Any number of workers may do it."""

from caterpillar.scratch import clear_abandoned, temporary_folder
from caterpillar.services.blobs import release_blobs
from caterpillar.services.context import Context
from caterpillar.services.playable import playable_folder
from caterpillar.store import job_history, trainings, transfers


def tidy(context: Context) -> None:
    clear_abandoned(temporary_folder())
    clear_abandoned(playable_folder(context))
    context.blobs.clear_incoming()
    with context.engine.begin() as connection:
        unused = [*transfers.forget_uploads(connection), *trainings.sweep_trainings(connection)]
    release_blobs(context, unused)
    with context.engine.begin() as connection:
        job_history.prune_jobs(connection)
