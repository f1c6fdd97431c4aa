"""The demo's comment, which can be made only once a worker has finished the demo's earlier build."""

from typing import Any

from django.dispatch import receiver

from submissions.accounts import demo
from submissions.builds import signals
from submissions.engine.runs import Use
from submissions.example.story import stories
from submissions.models import Build, Thread


@receiver(signals.published)
def _comment(build: Build, **_: Any) -> None:
    if build.started_by.username != demo.NAME:
        return
    from submissions.comments import threads  # a worker has no other use for it

    story = stories()[build.deliverable.kind]
    document = build.outputs.get(use=Use.MAIN, path__endswith=".pdf")
    finished = Build.objects.get(pk=build.pk)
    thread = Thread(build=finished, output=document, page=story.page)
    threads.begin(thread, threads.typed(build.started_by, story.comment))
