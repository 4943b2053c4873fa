"""What the page calls the model's kinds, fields and choices."""

NUMBER, CONSTANT = "number", "constant"

DISTRIBUTION_NAMES = {
    "triangular": "Triangular",
    "pert": "PERT",
    "uniform": "Uniform",
    "normal": "Normal",
    "ln_normal": "Ln-normal",
    "percentiles": "Percentiles",
    "probit_normal": "Probit-normal",
    "truncated_normal": "Truncated normal",
    "generalized_beta": "Generalized beta",
    "log_normal": "Log-normal (base 10)",
    "log_pearson3": "Log-Pearson III",
    "pearson3": "Pearson III",
    "gev": "GEV",
    "gumbel": "Gumbel",
    "weibull": "Weibull",
    "gamma": "Gamma",
    "exponential": "Exponential",
    "logistic": "Logistic",
    "generalized_logistic": "Generalized logistic",
    "generalized_normal": "Generalized normal",
    "generalized_pareto": "Generalized Pareto",
    "kappa4": "Kappa-4",
}

PARAMETERS = {
    "min": "Lowest",
    "mode": "Most likely",
    "max": "Highest",
    "sd": "SD",
    "sd_z": "SD of deviate",
    "mean_log": "Mean of log",
    "sd_log": "SD of log",
    "skew_log": "Skew of log",
    "shape2": "Second shape",
}

FUNCTION_NAMES = {
    CONSTANT: "Same at every load",
    "table": "Table",
    "parametric": "Distribution",
    "nonparametric": "Table with a record length",
    "loads": "Separate loads",
    "event_tree": "Event tree",
    "linear": "Straight line",
    "power": "Power law",
    "mixture": "Mixture of scenarios",
    "average": "Weighted average",
    "additive": "Sum of parts",
    "series": "Parts in series",
    "parallel": "Parts in parallel",
    "by_measure": "One for each measure",
    "reference": "Same as another",
    "cascade": "Through an upstream dam",
}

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


def parameter_name(field: str) -> str:
    return PARAMETERS.get(field, field.replace("_", " ").capitalize())


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"
