"""Finding the errors in a lead's files as soon as the inputs change, so that no page has to read a file for them."""

import logging

from django.db.models import F

from submissions.engine.findings import Refusal
from submissions.kinds.declarations import kinds
from submissions.models import Precheck, Study
from submissions.storable import storable

log = logging.getLogger(__name__)


def renew_prechecks(study: Study) -> None:
    """Outside any transaction, since it waits for a reader. An answer that a further change overtakes is dropped."""
    checks = {key: kind.precheck for key, kind in kinds().items() if kind.precheck}
    deliverables = study.deliverables.filter(pool_name="", kind__in=checks)
    for deliverable in deliverables.exclude(precheck__fingerprint=F("fingerprint")):
        try:
            errors = checks[deliverable.kind](Study.objects.get(pk=study.pk))
        except Refusal as refusal:  # such as busy readers; a build will tell
            log.warning("Study %s was not checked ahead of its build: %s", study.pk, refusal.finding.code)
            continue
        if deliverables.filter(pk=deliverable.pk, fingerprint=deliverable.fingerprint).exists():
            first = storable(errors[0]) if errors else ""
            answer = {"fingerprint": deliverable.fingerprint, "errors": len(errors), "first_error": first}
            Precheck.objects.update_or_create(deliverable=deliverable, defaults=answer)
