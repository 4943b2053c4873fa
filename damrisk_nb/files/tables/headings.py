"""What a column's heading says: the quantity, its unit, and which statistic of it the column holds."""

import re
from dataclasses import dataclass
from typing import Literal

Quantity = Literal["load", "probability", "loss", "label"]
Statistic = Literal["percentile", "lower", "upper", "min", "max", "mean", "median", "mode", "sd"]


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])")


_FORMS = {  # in order: the first that matches wins
    "non_exceedance": _words(r"non ?exceed\w*|nep|anep"),
    "recurrence_interval": _words(r"ari|average recurrence"),
    "return_period": _words(r"return|recurrence|rp|1 in (?:[nxyt]|years?)|1 ?[/:] ?(?:aep|[nxp])|^tr? \(?y\w*"),
    "annual_rate": _words(r"(?<!flow )rates?|m?afe|lambda|λ|annual (?:exceedance )?frequency|frequency of exceed\w*"),
    "response": _words(
        r"srp|fragility|response|^p ?\(?f(?:ail\w*)?|(?=.*(?:prob|chance|likelihood|%)).*(?:fail|breach)\w*"
    ),
    "aep": _words(r"aep|ace|exceed\w*|annual (?:prob\w*|chance)"),
    "probability": _words(r"prob\w*|chance|likelihood|p ?\(.*|^p$"),
    "unclear": _words(r"freq\w*|percent|^%$"),
}
_LOAD = _words(
    r"loads?|loading|stages?|elev\w*|el|wse|wsel|pool|levels?|\w*flows?|discharges?|q|pga|pgv|sa|accel\w*|ground motion"
    r"|iml|depths?|head|heights?|reservoir|volumes?|rain\w*|precip\w*|^x$|ft|feet|cfs|cms|m3/s|m³/s|\(m\)|\(g\)"
)
_LOSS = _words(r"loss(?:es)?|lives|life|fatalit\w*|deaths?|damages?|consequences?|costs?|p?ll|usd|dollars|\$\w*")
_LABEL = _words(r"^(?:id|no\.?|#|index|row|point|ordinate|rank|z(?: .*)?|notes?|comments?|lat\w*|lon|longitude)$")
_SURVIVAL = _words(r"(?:no|non|not) ?(?:fail|breach)\w*|surviv\w*|reliability")
_STATISTICS: dict[Statistic, re.Pattern[str]] = {
    "sd": _words(r"sd|st(?:d|andard)?\.? ?(?:dev\w*|error)|std|sigma"),
    "lower": _words(r"lower|lcl"),
    "upper": _words(r"upper|ucl"),
    "min": _words(r"min|minimum|low|lowest"),
    "max": _words(r"max|maximum|high|highest"),
    "mean": _words(r"mean|expected|predictive|average"),
    "median": _words(r"median|computed"),
    "mode": _words(r"mode|likely|best"),
}
_STATISTICS_WORDS = re.compile("|".join(pattern.pattern for pattern in _STATISTICS.values()))
_FILLER = _words(
    r"ci|cl|conf\w*|credible|limits?|bounds?|intervals?|posterior|estimates?|curves?|values?|most|reasonable|in|of"
    r"|percentile|fractile|quantile|ile|ft|cfs|cms"
)
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_PERCENTILE = re.compile(rf"(?<![\w.,])(?:{_NUMBER} ?(?:%|th\b|st\b|nd\b|rd\b|percentile|pct)|p ?{_NUMBER}\b)")
_FRACTILE = re.compile(
    r"^(?:(?:fractile|quantile|q|confidence limits?) ?)?(0?[.,]\d+)(?: (?:fractile|quantile|confidence limit))?$"
)
_DAMPING = re.compile(r"\d+ ?% damp\w*")
_PERCENT = re.compile(r"%|percent(?!ile)|per cent|\bpct\b")
_EXPOSURE = re.compile(r"\b(\d+) ?(?:years?|yrs?)\b")
_MULTIPLIER = re.compile(r"[x×*] ?1[0e]|\b10 ?\^|\b1?e ?[-+]?\d|10⁻|\bper (?:\d|thousand|million|mil)|‰|\blog|\bln\b")


@dataclass(frozen=True)
class Meaning:
    """A heading, understood. Whatever it does not say is None."""

    quantity: Quantity | None = None
    form: str | None = None  # how a probability is written: a key of _FORMS
    percent: bool = False
    years: int = 1  # as in "probability of exceedance in 50 years"
    scaled: bool = False  # as in "AEP x 10^-4" or "log AEP"
    statistic: Statistic | None = None
    level: float | None = None  # the 5 of "5%" or the 90 of "Upper 90%"
    subject: str = ""  # the heading without its statistic and units, which the columns of one quantity share


def understand(heading: str) -> Meaning:
    """Read a heading, whatever its letter case, spacing and units."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|AEP)", " ", heading[:200]).lower()
    text = _DAMPING.sub("", re.sub(r"[\s_-]+", " ", text).replace("[", "(").replace("]", ")")).strip()
    if _LOAD.search(text):
        text = text.replace("expected probability", "expected")  # a flow, in flood frequency reports
    text = text.replace("posterior mean", "posterior mode")  # one fitted curve; the predictive is the mean curve
    statistic = next((name for name, pattern in _STATISTICS.items() if pattern.search(text)), None)
    level = None
    if found := _PERCENTILE.search(text):
        level = float((found[1] or found[2]).replace(",", "."))
        text = text.replace(found[0], " ").strip()
    elif found := _FRACTILE.search(text):
        level = round(100 * float(found[1].replace(",", ".")), 9)
    if level is not None and statistic not in ("lower", "upper"):
        statistic = "median" if level == 50 else "percentile"

    form = next((name for name, pattern in _FORMS.items() if pattern.search(text)), None)
    if form == "recurrence_interval" and statistic == "mean":
        statistic = None
    quantity: Quantity | None = None
    if _LABEL.search(text) or text == "reliability":
        quantity = "label"
    elif form and _SURVIVAL.search(text) and not _LOSS.search(text):
        quantity = "label"  # never to be taken for a probability of failure
    elif form in (None, "unclear", "annual_rate", "response") and _LOSS.search(text):
        quantity = "loss"
    elif form and not (form == "unclear" and _LOAD.search(text)):
        quantity = "probability"
    elif _LOAD.search(text):
        quantity = "load"
    subject = re.sub(r"\(.*?\)", " ", _FILLER.sub(" ", _STATISTICS_WORDS.sub(" ", text)))
    exposure = _EXPOSURE.search(text)
    return Meaning(
        quantity=quantity,
        form=form if quantity == "probability" else None,
        percent=bool(_PERCENT.search(text)),
        years=max(int(exposure[1]), 1) if exposure else 1,
        scaled=bool(_MULTIPLIER.search(text)),
        statistic=statistic,
        level=level,
        subject=" ".join(re.findall(r"[^\W\d]\w*", subject)),
    )
