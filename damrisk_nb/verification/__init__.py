"""The tests of Smith, Verification of the RMC-TotalRisk Software (USACE, draft), and a brute-force check."""

from .levee import levee_inputs
from .risk import converged, risk_test

__all__ = ["converged", "levee_inputs", "risk_test"]
