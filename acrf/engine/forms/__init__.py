"""Which pages make each form. To learn why a page starts one, read in this order:

1. `starts.py` tries the ways to find headings (the `by_` modules), and carries a form over pages that have none.
2. `front_pages.py` sets covers and contents pages apart, whatever headings they have, and `end_matter.py` what follows
   the forms. `identity.py` tells apart forms that share a title.
3. `copies.py` marks where a form that follows itself starts again.
4. `model.py` joins the pages into copies of forms: `_starts_anew` has the last word.
5. `doubts.py` changes nothing, and warns of signs that a form was missed, and of the `least_sure.py` guesses.

Between 2 and 3, `crf/corrections.py` applies the user's corrections, and `mark_visits` in `visits/linking.py` finds
dividers and the visits that pages name.
"""

from submissions.engine.moved import formerly_here

__getattr__ = formerly_here(__name__)
