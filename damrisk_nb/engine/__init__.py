"""Numbers from a study.

The folders follow the risk equation, and each imports only those above it in this list:

``numerics``
    Arrays, quadrature, crossings, tabulation and Sobol points.
``probability``
    Distributions, the draws of uncertain inputs, and copulas.
``functions``
    Each hazard, transform, response and loss of a study, compiled to a curve for one set of draws.
``risk``
    The modes combined at a load inside each case of the states, that integrated over the hazard, and the components
    joined into a system.
``analysis``
    ``analyze``, ``simulate`` and ``evaluate``, with their results and diagnostics.

Arrays end in ``[cases, loads, columns]``, and any of those may have a length of 1.

Glossary
--------
case
    One joint outcome of some states.
column
    One realization, or one weighted point of a mean.
key
    The name of one percentile: an input's address, or a link.
knot
    A load at which something has a kink or a jump.
node
    A load at which the integrand is evaluated, with its annual probability. In a tree, a branch.
panel
    A span of load with a few nodes in it.
end
    A part of a mode's probability that has a loss of its own.
scenario
    One of the losses that a breach can bring, such as that by day or that by night.
way
    One loss that a component can bring at a load, with its probability.
"""
