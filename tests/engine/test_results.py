import json
import pickle

import numpy as np
import pytest
from building import close, dam, normal, one_load, system, table
from scipy.stats import norm

import damrisk_nb as dr
from damrisk_nb.verification import risk_test

EDGES = [1671.5, 1675.5, 1683, 1688, 1695]
FIGURE_13 = table(EDGES, [0.5, 0.1, 0.01, 0.001, 0.0001])


def test_the_load_ranges_of_figure_i_5_13():
    response = table([1671.5, 1695], [0, 0.94])
    component = dam(FIGURE_13, [response], load_ranges=dr.LoadRanges(edges=EDGES))
    rough, exact = dr.analyze(component, method="ranges", warn=False), dr.analyze(component)
    index, p = np.array([1671.5, 1673.5, 1679.25, 1685.5, 1691.5, 1695]), [0.5, 0.4, 0.09, 0.009, 0.0009, 0.0001]
    for result in (rough, exact):
        assert list(result.by_range["index"]) == close(index)
        assert list(result.by_range["load_probability"]) == close(p)
        assert result.by_range["failure_probability"].sum() == close(result.failure_probability)
    assert exact.by_range["failure_probability"].iloc[-1] == close(0.94e-4)
    assert rough.failure_probability == close(0.04 * (index - 1671.5) @ p)
    assert rough.error == close(rough.failure_probability / exact.failure_probability - 1)
    assert exact.partition_error()["error"].iloc[0] == close(rough.error)
    assert not rough.converged


@pytest.mark.parametrize(
    ("index", "expected"),
    [("geometric", np.sqrt(110 * 130)), ("aep", norm.isf(np.sqrt(norm.sf(1) * norm.sf(3)), 100, 10))],
)
def test_index_values(index, expected):
    component = dam(normal(100, 10), [0.1], load_ranges=dr.LoadRanges(edges=[110, 130], index=index))
    assert dr.analyze(component).by_range["index"].iloc[1] == close(expected)


@pytest.mark.parametrize("spacing", ["load", "aep"])
def test_trapezoid_bins_converge_as_the_square_of_their_width(spacing):
    def error(bins):
        component = dam(normal(100, 10), [normal(130, 8)], load_ranges=dr.LoadRanges(bins=bins, spacing=spacing))
        return (
            dr.analyze(component, method="trapezoid", warn=False).failure_probability / norm.sf(30 / np.hypot(10, 8))
            - 1
        )

    assert error(50) / error(100) == close(4, 1e-2)


@pytest.mark.parametrize(
    "study", [dr.example(), risk_test(6), risk_test(15), risk_test(18)], ids=lambda study: study.name
)
def test_the_tables_sum_to_the_totals(study):
    result, rough = dr.analyze(study), dr.analyze(study, method="ranges", warn=False)
    for parts in (result.by_mode, result.by_range, result.subtotals("loading"), result.subtotals("range")):
        assert parts["incremental"].sum() == close(result.risk.incremental, 1e-8)
    assert result.ends["incremental"].sum() == close(rough.risk.incremental)
    assert result.ends["f"].sum() == close(sum(mode.failure_probability for mode in rough.modes))


def test_f_n_points_are_unadjusted_but_for_the_total():
    result = dr.analyze(dam(one_load(0.01), [0.3, 0.1, 0.2], [10, 20, 30]))
    assert list(result.fn_points()["f"]) == close([3e-3, 1e-3, 2e-3, 4.96e-3])
    assert list(result.fn_points()["n"]) == close([10, 20, 30, 11 / 0.6])
    assert result.fn_points(adjusted=True)["f"].iloc[0] == close(2.48e-3)
    assert result.bounds()[["lower", "upper"]].to_numpy() == close(np.array([[3e-3, 4.96e-3], [0.06, 0.11]]))


def test_statistics_against_a_truncated_normal_loss():
    """The dam fails above 120, and loses as much as the load."""
    result = dr.analyze(dam(normal(100, 10), [normal(120, 0)], dr.Linear()))
    row, p, z = result.statistics(aep=0.001).loc["failure"], norm.sf(2), norm.isf(0.001)
    mean, square = 100 * p + 10 * norm.pdf(2), 10100 * p + 2200 * norm.pdf(2)
    assert (row["mean"], row["conditional_mean"], row["sd"]) == close((mean, mean / p, np.sqrt(square - mean**2)), 1e-6)
    assert row["value_at_risk"] == close(100 + 10 * z, 1e-3)
    assert row["conditional_value_at_risk"] == close(100 + 10 * norm.pdf(z) / 0.001, 1e-4)
    curve = result.fn_curve()
    assert curve["n"].iloc[1:].tolist() == close(norm.isf(curve["f"].iloc[1:], 100, 10), 1e-3)
    assert result.statistics(aep=0.05).loc["failure", "value_at_risk"] == 0


def test_verdicts():
    result = dr.analyze(dam(one_load(5e-5), [1.0], 30))
    assert [check.ratio for check in dr.verdict(result).checks] == close([1.5, 0.5])
    assert dr.verdict(result, "ferc").ratio == close(1.5)
    assert dr.verdict(result, "ancold_new").ratio == close(15)
    assert not dr.verdict(result, dr.Guideline(name="Own", annualized_life_loss=0.01)).exceeds
    assert dr.verdict(dr.analyze(dam(one_load(1e-7), [1.0], 5000))).in_box


def test_a_result_is_plain_data_and_can_be_sent_to_another_process():
    result = dr.analyze(system([dam(one_load(), [0.1], name="<b>")]))
    assert json.loads(json.dumps(result.to_dict()))["risk"]["incremental"] == 0.1
    assert pickle.loads(pickle.dumps(result)).fn_curve().equals(result.fn_curve())
    assert "<b>" not in result._repr_html_()
    assert "mean risk" in repr(result)
