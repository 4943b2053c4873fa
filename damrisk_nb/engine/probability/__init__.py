"""Distributions, their fitting and sampling, and dependence between events."""
