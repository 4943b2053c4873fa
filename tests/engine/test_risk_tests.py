"""The 49 risk tests of the RMC-TotalRisk verification report, against their converged values."""

import pytest
from building import close

import damrisk_nb as dr
from damrisk_nb.verification import converged, risk_test


def figures(result):
    return {"failure_probability": result.failure_probability, **result.risk._asdict()}


@pytest.mark.parametrize("number", range(1, 50))
def test_a_risk_test(number):
    result = dr.analyze(risk_test(number))
    assert figures(result) == close(converged(number), 1e-6 if number <= 37 else 1e-4)
    assert result.converged
    assert not result.warnings


@pytest.mark.parametrize("number", [1, 6, 17])
def test_adaptive_simpson_agrees(number):
    assert figures(dr.analyze(risk_test(number), method="simpson")) == close(converged(number), 1e-6)


@pytest.mark.parametrize("number", [6, 18, 20, 25, 29, 33, 36, 39, 45])
def test_the_annual_losses_have_the_mean_of_each_risk(number):
    result = dr.analyze(risk_test(number))
    for risk, mean in result.risk._asdict().items():
        loss, p = result._risk.annual_losses(risk)[:2]
        assert loss @ p == close(mean, 2e-4), risk
