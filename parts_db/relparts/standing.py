"""How well a figure is confirmed."""

STANDINGS = {
    "handbook text": "Read from a page of Notice 1 or of the base edition, and taken as unchanged in Notice 2.",
    "two sources": "Two or more independent transcriptions agree.",
    "transcribed": "A cell of Appendix A from a transcription of Notice 2, checked against the stress model.",
    "one source": "One transcription.",
    "corrected": "A misprint, corrected by the stress model.",
    "recomputed": "A cell of Appendix A worked out from the stress model and the row's default parameters.",
    "choice": "The handbook leaves a gap, and this project chose the figure.",
    "disputed": "The sources disagree and nothing settles it.",
    "recalled, corroborated": "Recalled by a language model; it agrees with a published example or a public script.",
    "recalled only": "Recalled by a language model, and checked against nothing.",
}
"""What each standing means, from the strongest to the weakest."""

RANKS = {standing: rank for rank, standing in enumerate(STANDINGS)}

CAVEATS = {
    "corrected": "The Appendix A rate corrects a misprint in the handbook",
    "recomputed": "The Appendix A rate is recomputed from the stress model and may differ from print in the last digit",
    "choice": "The handbook leaves a gap here: a figure is this program's choice",
    "disputed": "The sources disagree on a figure, which is unverified",
    "recalled, corroborated": "A figure is recalled, not read from the handbook; a published example or script agrees",
    "recalled only": "A figure is recalled, not read from the handbook, and is unverified",
}
"""The assumption that a figure of weak standing adds to a rating."""
