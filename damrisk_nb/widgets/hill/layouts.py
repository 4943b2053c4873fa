"""The layouts that a paste may have, shown by example."""

from damrisk_nb.widgets.base import Markup, markup, table_html

from .working import split

_DOWN = [["Load probability", "1E-3", "1E-4", ""], ["Sliding", "0.1", "0.5", "40"], ["Piping", "0.3", "0.9", "25"]]
_ACROSS = [["1680", "1E-3", "0.1", "0.3"], ["1690", "1E-4", "0.5", "0.9"], ["Life loss", "", "40", "25"]]


def paste_layouts() -> Markup:
    down = table_html(["Pool (ft)", "1680", "1690", "Life loss"], _DOWN, label="Modes down")
    across = table_html(["Pool (ft)", "Probability", "Sliding", "Piping"], _ACROSS, label="Modes across")
    return split(markup("<h4>Modes down</h4>") + down, markup("<h4>Or modes across</h4>") + across, least=380) + markup(
        '<p class="dr-muted">Copy either block from Excel, and paste it on the first mode\'s name. The load '
        "probabilities and the life loss may be left out, and so may the heading row when the modes run down. "
        "Headings such as Flood probability, Probability of range, LOL and PLL are understood too.</p>"
    )
