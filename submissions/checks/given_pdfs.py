"""Reading the PDFs that go into a bundle: every page once, on all cores, and not again while a file stays the same."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pikepdf
import pypdfium2

from submissions import checks, engine
from submissions.checks.pdf_pages import Verdict, verdict_on
from submissions.engine import limits
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.findings import Refusal
from submissions.engine.remembered import Remembered, edition_of, forget_unused_files, key_of
from submissions.engine.runs import Progress, Source, quiet
from submissions.engine.sharing import Helpers
from submissions.formats import pdf
from submissions.formats.archives import reading
from submissions.formats.pdf.joining.batches import Batch, InBatch, join_batch
from submissions.formats.pdf.reading.opening import damaged
from submissions.formats.pdf.reading.pages import Copy, Pages, sound_pages
from submissions.formats.pdf.reading.pictures import opened

Value = TypeVar("Value")
CODE = tuple(Path(package.__path__[0]) for package in (checks, engine, pdf))
WORTH_A_PROCESS = 150  # small files, which take about as long as starting one
SMALL_FILE = 20_000  # bytes
AT_A_TIME = 50  # small files, in one batch
LARGE = 10  # times the work of a small file


class Reading(NamedTuple):
    verdicts: list[Verdict]  # on each page
    answer: Any  # to the kind's own question
    in_batch: InBatch | None = None


class Question(NamedTuple):
    """What a kind asks of a PDF beside the rules, such as its title."""

    ask: Callable[[Pages, Any], Any]  # at the top of its module. It takes the file's hint, and gives plain data
    code: Path  # the folder of the code that answers


class GivenPdfs:
    """A hint is what the answer depends on beside the content, such as the file's name. It is plain data."""

    def __init__(self, question: Question, cache: Path, aide: Aide = NO_AIDE):
        self.question, self.cache, self.aide = question, cache, aide
        self.remembered = Remembered(cache)
        parsers = f"{pypdfium2.PDFIUM_INFO} {pikepdf.__libqpdf_version__}"
        self.edition = edition_of(*CODE, question.code) + f"{parsers} {limits.in_force()}".encode()

    def read(self, hints: dict[Source, Any], progress: Progress = quiet) -> dict[Source, Reading | Refusal]:
        results: dict[Source, Reading | Refusal] = {}
        keys = {}
        states = {source: _state_of(source) for source in hints}
        for source, hint in hints.items():
            try:
                keys[source] = self._key(source, hint)
            except Refusal as refusal:
                results[source] = refusal
        saved = self.remembered.fetch(keys.values())
        for source, key in keys.items():
            with suppress(KeyError, TypeError, ValueError):
                results[source] = _restored(saved[key])
        fresh = self._read_anew({source: hint for source, hint in hints.items() if source not in results}, progress)
        # One that was written meanwhile would leave its new pages under the key of its old ones.
        unchanged = {source: read for source, read in fresh.items() if _state_of(source) == states[source]}
        self.remembered.keep({keys[source]: read for source, read in unchanged.items() if isinstance(read, Reading)})
        forget_unused_files(self.cache, _batches_of(results.values()))
        return results | fresh

    def keep(self, source: Source, hint: Any, reading: Reading) -> None:
        """For a caller who has walked its pages for another purpose."""
        self.remembered.keep({self._key(source, hint): reading})

    def _key(self, source: Source, hint: Any) -> str:
        with reading(source) as file:
            return key_of(file, self.edition, hint)

    def _read_anew(self, hints: dict[Source, Any], progress: Progress) -> dict[Source, Reading | Refusal]:
        work = {source: 1 + source.path.stat().st_size / SMALL_FILE for source in hints}
        tasks = [(number, ({file: hints[file] for file in files},)) for number, files in enumerate(_batches(work))]
        worth_having = min(int(sum(work.values()) // WORTH_A_PROCESS), len(tasks) - 1)
        results: dict[Source, Reading | Refusal] = {}
        with Helpers(worth_having, self.aide) as helpers:
            for _, batch in helpers.share(partial(_read_batch, self.question, self.cache), tasks, len(tasks)):
                results |= batch
                progress("Reading the pages", len(results) / len(hints))
        return results


def _batches_of(readings: Iterable[Reading | Refusal]) -> set[str]:
    return {read.in_batch.batch for read in readings if isinstance(read, Reading) and read.in_batch}


def _state_of(source: Source) -> tuple[int, ...] | None:
    """Changes when the file is written or replaced."""
    with suppress(OSError):
        status = source.path.stat()
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return None


def _restored(saved: Any) -> Reading:
    verdicts, answer, in_batch = saved
    restored = [Verdict(tuple(broken), number) for broken, number in verdicts]
    return Reading(restored, answer, in_batch and InBatch.restored(in_batch))


def _batches(work: dict[Source, float]) -> list[list[Source]]:
    """A large file is alone, and the largest come first. The others keep their order, which is much the bundle's."""
    large = sorted((source for source in work if work[source] > LARGE), key=lambda source: -work[source])
    batches = [[source] for source in large]
    room = 0.0
    for source in work:
        if work[source] > LARGE:
            continue
        if room <= 0:
            batches.append([])
            room = AT_A_TIME
        batches[-1].append(source)
        room -= work[source]
    return batches


def _read_batch(question: Question, cache: Path, hints: dict[Source, Any]) -> dict[Source, Reading | Refusal]:
    """Each step is taken for all the files before the next, which keeps its code in the processor's cache."""
    batch = join_batch(hints, cache) if len(hints) > 1 else None
    refused: dict[Source, Reading | Refusal] = {}

    def for_all(sources: Iterable[Source], step: Callable[[Source], Value]) -> dict[Source, Value]:
        done = {}
        for source in sources:
            try:
                done[source] = step(source)
            except Refusal as refusal:
                refused[source] = refusal
            except pypdfium2.PdfiumError:
                refused[source] = damaged(source)
        return done

    with ExitStack() as stack:
        copies = _copies(batch, stack) if batch else {}
        pages = for_all(hints, lambda source: stack.enter_context(sound_pages(source, copies.get(source))))
        loaded = for_all(pages, lambda source: pages[source].load_first())
        verdicts = for_all(loaded, lambda source: [verdict_on(page) for page in pages[source].walk()])
        answers = for_all(verdicts, lambda source: question.ask(pages[source], hints[source]))
    places = batch.members if batch and copies else {}
    return refused | {source: Reading(verdicts[source], answers[source], places.get(source)) for source in answers}


def _copies(batch: Batch, stack: ExitStack) -> dict[Source, Copy]:
    """None of them unless both parsers count the batch's pages alike."""
    with suppress(pypdfium2.PdfiumError):
        document = stack.enter_context(opened(batch.for_reading))
        if len(document) == sum(place.pages for place in batch.members.values()):
            return {
                source: Copy(document, range(place.first, place.first + place.pages))
                for source, place in batch.members.items()
            }
    return {}
