"""The site-level dataset.

A count such as SAE goes this way:

    data/rules.toml    its default rule: `ADAE when AESER="Y"`, less the fatal events
    study/model.py     `Study.rule` takes the spec's Programming Note, or else that default
    counts.py          selects the records, keeps those of safety subjects, and counts repeats once
    rows.py            adds them up by site, arm and cohort
    second_opinions/   compares them with data that the rule does not read
    trace.py           lists the records behind each number
"""
