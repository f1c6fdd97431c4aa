"""What a remark in prose says about a disclosure."""

import re

from bimo.engine.fdf.phrases import clauses, mentions, says, split_at


def tells_of_no_form(remark: str) -> bool:
    """Takes `Left the site; form not obtained`. Leaves `Form obtained`."""
    return any(says(clause, "not_obtained") for clause in clauses(remark))


def tells_of_interest(remark: str) -> bool:
    """Takes `Spouse holds stock options` and `None except stock`. Leaves `No stock, equity or patents`."""
    is_denied = False
    for clause in clauses(remark):
        for position, part in enumerate(split_at(clause, "exception")):
            follows_an_exception = position > 0
            continues_a_denial = is_denied and not follows_an_exception and _is_item_of_a_list(part)
            is_denied = continues_a_denial or bool(mentions(part, "denial"))
            if mentions(part, "an_interest") and not is_denied and not mentions(part, "paperwork"):
                return True
    return False


def _is_item_of_a_list(words: str) -> bool:
    """Takes `equity` and `or patents`. Leaves `spouse holds equity`."""
    return says(re.sub(r"^(n?or|and) ", "", words), "interests")
