"""What an import or a pull has done."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Tally:
    corpus_id: int
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    removed: int = 0
    reanalysis_job_ids: list[int] = field(default_factory=list)
    """For the sounds that another version analysed."""
    warnings: list[str] = field(default_factory=list)
    released: list[str] = field(default_factory=list)
    """Hashes of blobs that may no longer be needed."""

    def result(self, corpus: str) -> dict[str, Any]:
        warnings = list(self.warnings)
        if self.reanalysis_job_ids:
            warnings.append(
                f"Another version analysed {len(self.reanalysis_job_ids):,} of the sounds."
                " What differs is being computed again."
            )
        counts = {
            name: getattr(self, name)
            for name in ("added", "updated", "unchanged", "removed", "reanalysis_job_ids")
        }
        return {"corpus_id": self.corpus_id, "corpus": corpus, **counts, "warnings": warnings}
