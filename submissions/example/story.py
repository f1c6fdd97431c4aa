"""What happened in the demo before its first user came. A kind that has a story tells it in its `demo` module."""

from dataclasses import dataclass

from submissions.kinds.packages import kind_module, kinds_with


@dataclass(frozen=True)
class Story:
    """A build was made from a file with a slip in it, which drew a comment and was then mended."""

    file: str  # its path in the synthetic study
    right: bytes  # words in that file
    slip: bytes  # what stood in their place
    page: int  # of the build's main PDF, where they stand
    comment: str


def stories() -> dict[str, Story]:
    """By the kind's name."""
    return {kind: kind_module(kind, "demo").STORY for kind in kinds_with("demo")}
