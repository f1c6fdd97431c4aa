"""Where work that follows a build joins in. Both are sent in a worker, and `changes.worker` answers them."""

from django.dispatch import Signal

published = Signal()  # with `build`, a full one, inside the transaction that makes it built
recovering = Signal()  # with `silent_since` and `waiting_since`, in each round of `recovery`
