"""What the page calls the model's roles and choices. Each kind of value or function carries its own label."""

ORDINATES = {"hazard": "AEP", "response": "Probability", "consequence": "Loss", "transform": "Value"}

LOAD_SCALES = {"Linear": "linear", "Log": "log"}
SCALES = {**LOAD_SCALES, "Probability": "normal"}
FITS = {
    "Through every point": "interpolate",
    "Normal": "normal",
    "Ln-normal": "ln_normal",
    "PERT": "pert",
    "PERT of the deviate": "pert_z",
}
