"""The tests of Smith, Verification of the RMC-TotalRisk Software (USACE, draft), and a brute-force check."""

from .risk import converged, risk_test

__all__ = ["converged", "risk_test"]
