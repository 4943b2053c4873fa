"""Studies whose risks are plain products, so that tests can work their answers out by hand."""

import damrisk_nb as dr

RESPONSE, LOSS = "Pool/Piping/response", "Pool/Piping/consequence"
HOSTILE = '=1+1 <img src=x onerror="window.broken=1"></svg></title><script>window.broken=1</script> {{ 7*7 }} {0} \'"&'


def dam(p=0.002, lives=20, *, name="Test Dam", load=0.1, mode="Piping", **fields):
    """One load and one mode: the failure probability is `load * p`, and the risk is that times `lives`."""
    component = {
        "name": "Pool",
        "hazard": {"kind": "loads", "x": [100], "p": [load]},
        "modes": [{"name": mode, "response": p, "consequence": lives}],
    }
    return dr.Study(name=name, components=[component], **fields)


def priced_dam(alternatives, rate=0.03, p=0.002, **economics):
    """A failure costs 20 lives and 200,000 in damage, and costs are spread over 50 years."""
    return dam(
        p,
        {"kind": "by_measure", "measures": ["Life loss", "Damage"], "functions": [20, 200_000]},
        measures=[{"name": "Life loss", "unit": "lives"}, {"name": "Damage", "unit": "$"}],
        economics={"discount_rate": rate, "years": 50, "measure": "Damage", **economics},
        alternatives=alternatives,
    )


def uniform(low, high):
    return {"kind": "uniform", "min": low, "max": high}


def hostile_dam():
    """Markup, a formula and template syntax in every place that takes text."""
    branch = {"name": HOSTILE, "p": uniform(0.001, 0.003), "breach": True, "notes": HOSTILE, "more_likely": [HOSTILE]}
    tree = {"kind": "event_tree", "branches": [branch]}
    component = {
        "name": HOSTILE,
        "hazard": {"kind": "loads", "x": [100], "p": [0.1], "names": [HOSTILE]},
        "load_name": HOSTILE,
        "load_unit": HOSTILE,
        "notes": HOSTILE,
        "modes": [{"name": HOSTILE, "response": tree, "consequence": 20, "notes": HOSTILE}],
    }
    loss = "components/1/modes/1/consequence"
    return dr.Study(
        name=HOSTILE,
        notes=HOSTILE,
        components=[component],
        guideline={"name": HOSTILE, "annualized_life_loss": 1e-3},
        alternatives=[{"name": HOSTILE, "changes": {loss: 2}, "cost": 10, "notes": HOSTILE}],
        what_if=[loss],
    )
