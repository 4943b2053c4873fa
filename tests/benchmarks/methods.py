"""RMC-TotalRisk's methods beside ours, each at the accuracy that it reaches on a risk test's failure risk.

python tests/benchmarks/methods.py        (VEGAS needs the extra "vegas")

VEGAS runs as the verification report describes its defaults: five warm-up cycles of 1,000 points a dimension, and
then 10,000 points. Its error is the root mean square over ten seeds.
"""

import time

import numpy as np

import damrisk_nb as dr
from damrisk_nb.engine.probability.distributions import law
from damrisk_nb.engine.risk.combining import Losses
from damrisk_nb.model.dependence import Correlation
from damrisk_nb.verification import converged, risk_test


def by_vegas(study, seed):
    import vegas
    from scipy.special import ndtri

    dams, count = study.components, len(study.components)
    variances, vectors = np.linalg.eigh(Correlation.of(study.system.dependence, count).matrix)
    root = vectors * np.sqrt(np.maximum(variances, 0))

    @vegas.rbatchintegrand
    def failure_risk(u):
        loads = [law(dam.hazard.distribution).quantile(z) for dam, z in zip(dams, root @ ndtri(u), strict=True)]
        modes = [(dam.modes[0], load) for dam, load in zip(dams, loads, strict=True)]
        p = np.array([law(mode.response.distribution).cdf(load) for mode, load in modes])
        loss = np.array([np.interp(load, mode.consequence.x, mode.consequence.y) for mode, load in modes])
        return Losses(study.system.consequences, loss, np.arange(count)).mean(p)

    random = np.random.default_rng(seed)
    integrator = vegas.Integrator([[1e-16, 1 - 1e-16]] * count, ran_array_generator=random.random)
    integrator(failure_risk, nitn=5, neval=1000 * count)
    return integrator(failure_risk, nitn=1, neval=10_000).mean


def report(number, name, method):
    method(risk_test(number), 0)
    start = time.process_time()
    errors = [method(risk_test(number), seed) / converged(number)["failure"] - 1 for seed in range(10)]
    taken = (time.process_time() - start) / 10
    print(f"test {number:2}  {name:18}{taken * 1e3:8.1f} ms   error {np.sqrt(np.mean(np.square(errors))):.0e}")


if __name__ == "__main__":
    for number in (3, 17, 25, 40, 48):
        report(number, "ours", lambda study, _: dr.analyze(study).risk.failure)
        if number < 23:
            report(number, "adaptive Simpson", lambda study, _: dr.analyze(study, method="simpson").risk.failure)
        else:
            report(number, "VEGAS", by_vegas)
