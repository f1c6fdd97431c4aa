"""The forms of a review: sending, explaining, approving and rejecting."""

import hashlib
from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.models import User
from django.http import QueryDict
from django.utils import timezone

from submissions import audit
from submissions.accounts.sign_on import is_freshly_signed_on, signs_on
from submissions.engine import findings as plain
from submissions.models import Build, Finding
from submissions.permissions import UserRequest
from submissions.reviews.reasons import Account, Reason, accounts_of
from submissions.reviews.waiting import possible_reviewers
from submissions.reviews.words import NOT_WORDS, is_words

LONGEST = 2000


class ReasonField(forms.CharField):
    def __init__(self, label: str, required: bool = False, **more: Any):
        super().__init__(label=label, max_length=LONGEST, required=required, **more)

    def validate(self, value: str) -> None:
        super().validate(value)
        if value and not is_words(value):
            raise forms.ValidationError(NOT_WORDS)


class SendForm(forms.Form):
    reviewers = forms.ModelMultipleChoiceField(
        User.objects.none(),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick nobody to ask them all.",
        error_messages={"invalid_choice": "One of those whom you ticked can no longer review this build."},
    )
    note = forms.CharField(
        label="Note (optional)", max_length=LONGEST, required=False, widget=forms.Textarea({"rows": 2})
    )
    due = forms.DateField(
        label="Wanted by (optional)", required=False, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    )

    def __init__(self, build: Build, posted: QueryDict | None = None, initial: dict[str, Any] | None = None):
        super().__init__(posted, initial=initial, label_suffix="")
        able = [person.pk for person in possible_reviewers(build)]
        self.has_reviewers = bool(able)
        self.fields["reviewers"].queryset = User.objects.filter(pk__in=able).order_by("username")  # type: ignore[attr-defined]

    def clean_due(self) -> date | None:
        due: date | None = self.cleaned_data["due"]
        if due and due < timezone.localdate():
            raise forms.ValidationError("That day has passed.")
        return due


class Row(NamedTuple):
    account: Account
    field: forms.BoundField  # for its reason
    again: forms.BoundField | None  # for taking up the words that were given before it changed


class Section(NamedTuple):
    """Warnings of one code that have the same reason, or have none."""

    reason: Reason | None
    shared: forms.BoundField | None  # for one reason for them all
    rows: list[Row]


class ReasonsForm(forms.Form):
    """A field for each warning, named by its id, and one for each code that several have, named by the code."""

    shown = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, posted: QueryDict | None, warnings: list[Finding]):
        super().__init__(posted, label_suffix="")
        known = {account.warning.pk: account for account in accounts_of(warnings[0].build)} if warnings else {}
        self.accounts = {warning.pk: known.get(warning.pk, Account(warning)) for warning in warnings}
        self.alike: dict[str, list[Finding]] = defaultdict(list)
        for warning in warnings:
            self.alike[warning.code].append(warning)
        for code in self.alike:
            self._add_fields(code)

    def _add_fields(self, code: str) -> None:
        sharing = self._sharing(code)
        if len(self.alike[code]) > 1:
            is_another = all(account.reason for account in sharing)
            label = "Another reason for all of these" if is_another else f"Why these {len(sharing):,} are acceptable"
            self.fields[code] = ReasonField(label)
        for warning in self.alike[code]:
            account = self.accounts[warning.pk]
            label = "Why this one is acceptable" if len(sharing) > 1 else "Why it is acceptable"
            self.fields[str(warning.pk)] = ReasonField("Another reason" if account.reason else label)
            if account.earlier:
                self.fields[f"again-{warning.pk}"] = forms.BooleanField(label="These words still hold", required=False)

    def _sharing(self, code: str) -> list[Account]:
        """Those that the code's field is for: the ones that have no reason yet, or else all."""
        accounts = [self.accounts[warning.pk] for warning in self.alike[code]]
        return [account for account in accounts if not account.reason] or accounts

    def sections(self) -> list[Section]:
        """Those without a reason first."""
        rows: dict[tuple[str, Reason | None], list[Row]] = defaultdict(list)
        for pk, account in self.accounts.items():
            again = self[f"again-{pk}"] if account.earlier else None
            rows[account.warning.code, account.reason].append(Row(account, self[str(pk)], again))
        sections = []
        for (code, reason), alike in rows.items():
            is_shared = len(alike) > 1 and [row.account for row in alike] == self._sharing(code)
            sections.append(Section(reason, self[code] if is_shared else None, alike))
        return sorted(sections, key=lambda section: section.reason is not None)

    def written(self, code: str) -> dict[int, str]:
        """What this person has said of the code's warnings, by the warning's id."""
        shared = {account.warning.pk: self.cleaned_data.get(code) for account in self._sharing(code)}
        written = {}
        for warning in self.alike[code]:
            earlier = self.accounts[warning.pk].earlier
            again = earlier.reason.text if earlier and self.cleaned_data.get(f"again-{warning.pk}") else ""
            if text := self.cleaned_data.get(str(warning.pk)) or again or shared.get(warning.pk):
                written[warning.pk] = text
        return written

    @property
    def digest(self) -> str:
        """Of the words that the page shows, so that nobody confirms others than they have read."""
        reasons = [account.earlier.reason if account.earlier else account.reason for account in self.accounts.values()]
        return hashlib.sha256(repr([reason and reason.text for reason in reasons]).encode()).hexdigest()

    def clean(self) -> None:
        if self.cleaned_data.get("shown") not in ("", None, self.digest):
            raise forms.ValidationError("An explanation has changed since you opened this page. Read them again.")


class WarningGroup(NamedTuple):
    """The warnings of one code."""

    shared_reason: forms.BoundField | None  # if they are several
    warnings: list[tuple[plain.Finding, forms.BoundField]]  # each with the field for its reason


class ApprovalForm(ReasonsForm):
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, request: UserRequest, warnings: list[Finding], is_posted: bool = True):
        super().__init__(request.POST if is_posted and request.method == "POST" else None, warnings)
        self.request = request
        if signs_on(request):
            del self.fields["password"]

    def groups(self) -> list[WarningGroup]:
        groups = []
        for code, alike in self.alike.items():
            shared_reason = self[code] if code in self.fields else None
            warnings = [(warning.plain, self[str(warning.pk)]) for warning in alike]
            groups.append(WarningGroup(shared_reason, warnings))
        return groups

    def reasons(self, code: str) -> dict[int, str]:
        """Where the reviewer has written nothing, the reason that was carried."""
        carried = {}
        for warning in self.alike[code]:
            reason = self.accounts[warning.pk].reason
            carried[warning.pk] = reason.text if reason else ""
        return carried | self.written(code)

    def clean_password(self) -> None:
        # As a sign-in, so that wrong guesses are throttled alike.
        user = self.request.user
        if authenticate(self.request, username=user.get_username(), password=self.cleaned_data["password"]) != user:
            audit.record(user, None, "Refused a password for an approval")
            raise forms.ValidationError("That is not your password.")

    def clean(self) -> None:
        for code in self.alike:
            self._require_reasons(code)
        if signs_on(self.request) and not is_freshly_signed_on(self.request):
            raise forms.ValidationError("Sign on again, then approve within five minutes.")
        super().clean()

    def _require_reasons(self, code: str) -> None:
        lacking = [str(pk) for pk, text in self.reasons(code).items() if not text and not self.has_error(str(pk))]
        if not lacking or self.has_error(code):
            return
        if len(self._sharing(code)) > 1:
            self.add_error(code, "A reason is required: one for all of these, or one for each.")
        else:
            self.add_error(lacking[0], "A reason is required.")


class RejectionForm(forms.Form):
    reason = ReasonField("What must change", required=True, widget=forms.Textarea({"rows": 3}))
