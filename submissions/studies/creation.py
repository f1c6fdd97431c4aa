"""A new study, with its deliverables and its first member."""

from django.contrib.auth.models import User
from django.db import transaction

from submissions import audit
from submissions.accounts.roles import set_roles
from submissions.kinds.declarations import kinds
from submissions.models import Deliverable, Membership, Study


@transaction.atomic
def create_study(study: Study, user: User | None) -> Study:
    study.save()
    add_missing_deliverables(study)
    audit.record(user, study, "Created the study", study.name)
    if user:
        set_roles(study, user, Membership.ROLES, user)
    return study


def add_missing_deliverables(study: Study) -> None:
    present = set(study.deliverables.filter(pool_name="").values_list("kind", flat=True))
    for key in kinds():
        if key not in present:
            Deliverable.objects.create(kind=key).studies.add(study)
