"""Sliders for a study's inputs, and the f-N point that follows them."""

from .page import SensitivitySliders

__all__ = ["SensitivitySliders"]
