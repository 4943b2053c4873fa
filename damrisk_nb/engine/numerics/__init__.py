"""Numerical tools that know nothing of dams: arrays, quadrature, Sobol points, calculus and cancellation."""
