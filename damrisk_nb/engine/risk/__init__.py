"""The risk integral: combining modes at a load, integrating over the hazard, and joining components."""
