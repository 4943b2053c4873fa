"""Fault-tree gates, formulas and limit states, against closed forms."""

import numpy as np
import pytest
from building import close, dam, normal, one_load, over_normal, table
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.model.expressions import parse


def p(response, load=0.0):
    return dr.evaluate(response, "response", load)


def test_independent_gates():
    assert p(dr.AtLeast(k=2, count=5, functions=[0.1])) == close(stats.binom.sf(1, 5, 0.1))
    assert p(dr.AtLeast(k=2, functions=[0.1, 0.2, 0.3])) == close(0.02 + 0.03 + 0.06 - 2 * 0.006)
    assert p(dr.AtLeast(k=4, count=2, functions=[1e-4, 1e-3])) == close(1e-14)


@pytest.mark.parametrize("rho", [0.05, 0.5, 0.95, 0.9999])
@pytest.mark.parametrize(("k", "count"), [(1, 40), (3, 3), (10, 30)])
@pytest.mark.parametrize("each", [1e-6, 0.05])
def test_correlated_parts_share_one_factor(rho, k, count, each):
    z, width = norm.ppf(each), np.sqrt(1 - rho)
    steps = (z + width * np.arange(-6, 7)) / np.sqrt(rho)
    exact = over_normal(
        lambda t: stats.binom.sf(k - 1, count, norm.cdf((z - np.sqrt(rho) * t) / width)), steps.clip(-12, 12)
    )
    gates = [dr.AtLeast(k=k, count=count, functions=[each], correlation=rho)]
    gates += [dr.Series(count=count, functions=[each], correlation=rho)] * (k == 1)
    gates += [dr.Parallel(functions=[each] * count, correlation=rho)] * (k == count)
    assert [p(gate) for gate in gates] == pytest.approx([exact] * len(gates), rel=1e-5, abs=1e-25)


def test_perfectly_correlated_parts_fail_in_order():
    parts = {"functions": [0.1, 0.3, 0.2], "correlation": 1}
    gates = dr.Series(count=9, **parts), dr.AtLeast(k=2, **parts), dr.Parallel(**parts)
    assert [p(gate) for gate in gates] == close([0.3, 0.2, 0.1])


def test_a_gate_is_averaged_over_its_uncertain_part():
    assert p(dr.AtLeast(k=3, count=3, functions=[dr.Uniform(min=0, max=0.2)])) == close(0.2**3 / 4, 1e-6)


def test_a_formula_in_each_role():
    depth = dr.Transform(name="Depth", function=dr.Formula(expression="max(load - crest, 0)", variables={"crest": 110}))
    response = dr.Formula(expression="1 - exp(-load ** 2 / 50)", axis="Depth")
    loss = dr.Formula(
        expression="rate * people", variables={"rate": table([0, 20], [0, 0.2], axis="Depth"), "people": 500}
    )
    result = dr.analyze(dam(normal(100, 10), [response], loss, transforms=[depth]))
    fails = lambda z: -np.expm1(-2 * max(z - 1, 0) ** 2)  # noqa: E731
    exact = over_normal(fails), over_normal(lambda z: fails(z) * np.clip(50 * (z - 1), 0, 100))
    assert (result.failure_probability, result.risk.incremental) == close(exact, 1e-7)


def test_a_formula_s_distributions_are_knowledge():
    study = dam(one_load(), [dr.Formula(expression="a ** 2", variables={"a": dr.Uniform(min=0, max=1)})])
    runs = dr.simulate(study, 50)
    assert runs.failure_probability == close(runs.inputs["Dam/M1/response/variables/a"] ** 2)
    assert dr.analyze(study).failure_probability == close(1 / 3)


def test_an_undefined_formula_is_named():
    with pytest.raises(dr.InputError, match=r'"Dam/M1/consequence" is undefined where load is 1\. .*max\('):
        dr.analyze(dam(one_load(), [1], dr.Formula(expression="sqrt(load - 2)")))


def gaussian(mean=0, sd=1):
    return dr.Normal(mean=mean, sd=sd)


def lognormal(sigma):
    return dr.LogNormal(mean_log=0, sd_log=sigma / np.log(10))


BETA = 5.612  # a probability of 1E-8
LIMIT_STATES = {
    "one variable": ("load - a", {"a": gaussian()}, norm.sf),
    "both tails": ("load - abs(a)", {"a": gaussian()}, lambda b: 2 * norm.sf(b)),
    "a sum": ("5 * load - a - b", {"a": gaussian(sd=3), "b": gaussian(sd=4)}, norm.sf),
    "a safety factor": ("exp(load / 2) * r / s - 1", {"r": lognormal(0.3), "s": lognormal(0.4)}, norm.sf),
    "a product": ("exp(0.6 * load) - a*b*c*d*e*f*g*h*i", dict.fromkeys("abcdefghi", lognormal(0.2)), norm.sf),
    "two ways": ("min(load - a, 50 * (load - b))", {"a": gaussian(), "b": gaussian()}, lambda b: 1 - norm.cdf(b) ** 2),
    "a wedge": ("load / 1.5 - min(a, b)", {"a": gaussian(), "b": gaussian()}, lambda b: norm.sf(b / 1.5) ** 2),
    "a parabola": (
        "load - a + b**2 / 8 - c**2 / 20",
        dict.fromkeys("abc", gaussian()),
        lambda b: (lambda z: norm.pdf(z) @ norm.sf(b + z[:, None] ** 2 / 8 - z**2 / 20) @ norm.pdf(z) / 100)(
            np.arange(-12, 12, 0.1)
        ),
    ),
    "bounded": (
        "2 - 10 ** (-load / 1.4) - a - b",
        dict.fromkeys("ab", dr.Uniform(min=0, max=1)),
        lambda b: 10 ** (-b / 0.7) / 2,
    ),
}


@pytest.mark.parametrize("name", LIMIT_STATES)
@pytest.mark.parametrize("beta", [1.0, BETA])
def test_a_limit_state_holds_to_two_percent_and_says_how_well(name, beta):
    expression, variables, exact = LIMIT_STATES[name]
    result = dr.analyze(dam(dr.Loads(x=[beta], p=[1]), [dr.LimitState(expression=expression, variables=variables)]))
    assert result.failure_probability == close(exact(beta), min(0.02, 3 * result.error + 1e-6))


def test_a_limit_state_is_the_same_in_every_realization_but_for_its_axis():
    stage = dr.Transform(name="Stage", function=dr.Linear(intercept=gaussian(sd=3)))
    variables = {"strength": gaussian(140, 4), "uplift": table([0, 200], [gaussian(0, 3), gaussian(20, 3)])}
    response = dr.LimitState(expression="strength - uplift - 0.9 * load", variables=variables, axis="Stage")
    study = dam(normal(100, 10), [response], transforms=[stage])
    runs = dr.simulate(study, 50)
    assert runs.failure_probability == close(norm.sf((40 - runs.inputs.to_numpy()[:, 0]) / 125**0.5), 5e-3)
    assert dr.analyze(study).failure_probability == close(norm.sf(40 / 134**0.5), 1e-4)


def test_a_limit_state_over_the_load_and_a_continuous_state():
    pool = dr.State(name="Pool", exceedance=normal(0, 4))
    variables = {"strength": gaussian(130, 3), "pool": dr.Linear(axis="Pool")}
    study = dam(
        normal(100, 5), [dr.LimitState(expression="strength - load - pool", variables=variables)], states=[pool]
    )
    assert dr.analyze(study).failure_probability == close(norm.sf(30 / 50**0.5), 1e-3)


def test_a_limit_state_with_no_distribution_is_a_step():
    study = dam(normal(100, 10), [dr.LimitState(expression="120 ** 2 - max(load, 0) ** 2")])
    assert dr.analyze(study).failure_probability == close(norm.sf(2), 1e-8)


def test_a_limit_state_that_is_often_undefined_is_refused():
    with pytest.raises(dr.InputError, match=r"undefined with a probability of 0\.023"):
        p(dr.LimitState(expression="9 - sqrt(a)", variables={"a": gaussian(2)}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load.real", "not arithmetic"),
        ("__import__('os')", "not arithmetic"),
        ("exec(load)", '"exec" is not a function'),
        ("9**9**9", "too large"),
        ("load ** 9**9**9**9", "too large"),
        ("9" * 400, "too large"),
        ("(" * 300 + "1" + ")" * 300, "nests"),
        ("-" * 900 + "1", "nests"),
        ("1+" * 5000 + "1", "longer than"),
        ("load ^ 2", r"\*\*"),
        ("load if load else 1", "not arithmetic"),
        ("2 load", "product with"),
        ("max(load)", "two values"),
        ("1j", "not arithmetic"),
        ("lod", 'Did you mean "load"'),
    ],
)
def test_anything_but_arithmetic_is_refused(text, message):
    with pytest.raises(dr.InputError, match=message):
        dr.Formula(expression=text)


WORDS = [*"()+-*/.,:=[]'@ ", "**", "load", "9", "1e308", "0", "min", "sqrt", "lambda", "for", "None", "_", "é", "\0"]


@given(st.lists(st.sampled_from(WORDS), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_arithmetic_or_is_refused(text):
    try:
        expression = parse(text)
    except dr.InputError:
        return
    assert isinstance(expression.evaluate(dict.fromkeys(expression.names, np.float64(2))), np.float64)


def joined(parts):
    return st.tuples(parts, st.sampled_from("+-*"), parts).map(
        lambda t: (
            f"({t[0][0]}{t[1]}{t[2][0]})",
            {"+": t[0][1] + t[2][1], "-": t[0][1] - t[2][1], "*": t[0][1] * t[2][1]}[t[1]],
        )
    )


@given(st.recursive(st.sampled_from([("load", 3), ("2", 2), ("-5", -5)]), joined, max_leaves=12))
def test_an_expression_has_its_arithmetic_value(pair):
    assert parse(pair[0]).evaluate({"load": 3.0}) == pair[1]
