"""An output's own number, and the numbers of others that it refers to."""

import pytest

from tests.progtoc.r.test_source import read


@pytest.mark.parametrize(
    "code",
    [
        'labs(caption = "Source: Table 14.2.1")',
        'labs(caption = "Source: ADSL\\nTable 14.2.1")',
        'caption <- "Table 14.2.1"; p + plot_annotation(caption = caption)',
        'draw <- function(caption) ggsurvplot(fit, caption = caption); draw("Table 14.2.1")',
        'labs(subtitle = "Source:\\nTable 14.2.1")',
        'labs(subtitle = "Table 14.2.1 shows the counts")',
        'titles <- c("Survival", "Cross-reference:", "Table 14.2.1")',
        'source_title <- "Table 14.2.1"; add_footnote_title(x, "Listing 16.2.1")',
        'ggtitle("Figure 3 Survival", subtitle = "Table 14.2.1")',
    ],
)
def test_notes_and_references_are_no_titles(code):
    facts = read(f'ggtitle("Figure 3 Survival"); {code}')
    assert list(facts.titles) == ["Figure 3"]
    assert not any("14.2.1" in line for lines in facts.title_lines for line in lines)


@pytest.mark.parametrize(
    "code",
    [
        'caption <- "Table 14.1 Age"; kable(x, caption = caption)',
        'as_docorator(x, header = fancyhead(fancyrow(NA, "Table 14.1")), footer = fancyfoot(fancyrow("Table 9")))',
        'datatable(x, caption = "Table 14.1 Age")',
        'caption(x) <- "Table 14.1 Age"',
        'set_caption(x, "Table 14.1, Summary of Age")',
        'basic_table(title = "Protocol: X-1", subtitles = c("Table 14.1", "Age"))',
    ],
)
def test_the_caption_of_a_table_is_its_title(code):
    assert list(read(code).titles) == ["Table 14.1"]
