"""How well a figure is confirmed. docs/data.md says what each standing means."""

CAVEATS = {
    "corrected": "The Appendix A rate corrects a misprint in the handbook",
    "recomputed": "The Appendix A rate is recomputed from the stress model and may differ from print in the last digit",
    "choice": "The handbook leaves a gap here: a figure is this program's choice",
    "disputed": "The sources disagree on a figure, which is unverified",
    "recalled, corroborated": "A figure is recalled, not read from the handbook; a published example or script agrees",
    "recalled only": "A figure is recalled, not read from the handbook, and is unverified",
}
"""The weak standings, each with the assumption that it adds to a rating."""

STANDINGS = ("handbook text", "two sources", "transcribed", "one source", *CAVEATS)
"""From the strongest to the weakest."""

RANKS = {standing: rank for rank, standing in enumerate(STANDINGS)}
