"""The demo's earlier build of the TLFs."""

from submissions.example.story import Story

STORY = Story(
    file="outputs/t-14-1-2.rtf",
    right=b"Mean age (years)",
    slip=b"Mean age (months)",
    page=3,
    comment=(
        "Table 14.1.2 gives the mean age in months. It should be years.\n\n"
        "This comment is part of the demo. The table has been mended since: see the next build, then resolve this."
    ),
)
