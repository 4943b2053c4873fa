"""The risk integral: combining modes at a load, integrating over the hazard, and joining components."""

from . import cascade as cascade  # registers the one hazard that needs a whole component
