"""What axe-core finds wrong with a page."""

from axe_playwright_python.base import AXE_SCRIPT

# A rule has one impact, so the lesser rules need not run. Only the faults leave the page: the whole report is large.
GRAVE_FAULTS = """async () => {
    const lesser = axe._audit.rules.filter(rule => ["minor", "moderate"].includes(rule.impact));
    const rules = Object.fromEntries(lesser.map(rule => [rule.id, {enabled: false}]));
    const report = await axe.run({rules, resultTypes: ["violations"], selectors: false});
    const grave = report.violations.filter(fault => ["serious", "critical"].includes(fault.impact));
    return grave.map(fault => [document.title, fault.id, fault.nodes[0].html.slice(0, 120)]);
}"""


def grave_faults(page):
    """The serious and critical ones, each as the page's title, the rule and the first element that breaks it."""
    page.evaluate(AXE_SCRIPT)
    return {tuple(fault) for fault in page.evaluate(GRAVE_FAULTS)}
