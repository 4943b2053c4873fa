"""What a column's heading says: the quantity, its unit, and which statistic of it the column holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Quantity = Literal["load", "probability", "loss", "label", "iteration", "variance"]
Statistic = Literal["percentile", "lower", "upper", "min", "max", "mean", "median", "mode", "sd"]


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])")


_FORMS = {  # in order: the first that matches wins
    "reliability_index": _words(r"(?:reliability|safety) ind(?:ex|ices)|beta|β"),
    "non_exceedance": _words(r"non ?exceed\w*|nep|anep"),
    "recurrence_interval": _words(r"ari|average recurrence"),
    "return_period": _words(r"return|recurrence|rp|1 in (?:[nxyt]|years?)|1 ?[/:] ?(?:aep|[nxp])|^tr? \(?y\w*"),
    "annual_rate": _words(r"(?<!flow )rates?|m?afe|lambda|λ|annual (?:exceedance )?frequency|frequency of exceed\w*"),
    "response": _words(
        r"srp|fragility|response|^p ?\(?f(?:ail\w*)?|(?=.*(?:prob|chance|likelihood|%)).*(?:fail|breach)\w*"
    ),
    "aep": _words(r"aep|ace|poes?|exceed\w*|annual (?:prob\w*|chance)"),
    "probability": _words(r"prob\w*|chance|likelihood|p ?\(.*|^p$"),
    "unclear": _words(r"freq\w*|percent|^%$"),
}
_LOAD = _words(
    r"loads?|loading|stages?|elev\w*|el|wse|wsel|pool|levels?|\w*flows?|discharges?|q|pga|pgv|sa|accel\w*|ground motion"
    r"|iml|depths?|head|heights?|reservoir|volumes?|rain\w*|precip\w*|^x$|^indep|ft|feet|cfs|cms|m3/s|m³/s|\(m\)|\(g\)"
)
_LOSS = _words(r"loss(?:es)?|lives|life|fatalit\w*|deaths?|damages?|consequences?|costs?|p?ll|usd|dollars|\$\w*")
_LABEL = _words(
    r"^(?:id|no\.?|#|index|row|point|ordinate|rank|z(?: .*)?|notes?|comments?|lat\w*|lon|longitude"
    r"|.* (?:id|no\.?)|seed)$"
)
_ITERATION = _words(r"^(?:iter\w*|reali[sz]ation|trial|sample|draw|replicate)s?(?: (?:id|no\.?|number|#))?$")
_VARIANCE = _words(r"variance")
_SURVIVAL = _words(r"(?:no|non|not) ?(?:fail|breach)\w*|surviv\w*|reliability(?! ind)")
_SAFETY_FACTOR = _words(r"factor of safety|safety factor|fos")
_TIMES_OF_DAY = _words(r"day(?:time)?"), _words(r"night(?:time)?")
_STATISTICS: dict[Statistic, re.Pattern[str]] = {
    "sd": _words(r"sd|st(?:d|andard)?\.? ?(?:dev\w*|error)|std|sigma"),
    "lower": _words(r"lower|lcl"),
    "upper": _words(r"upper|ucl"),
    "min": _words(r"min|minimum|low|lowest|lrv"),
    "max": _words(r"max|maximum|high|highest|hrv"),
    "mean": _words(r"mean|expected|predictive|average"),
    "median": _words(r"median|computed"),
    "mode": _words(r"mode|likely|best|mlv"),
}
_STATISTICS_WORDS = re.compile("|".join(pattern.pattern for pattern in _STATISTICS.values()))
_FILLER = _words(
    r"ci|cl|conf\w*|credible|limits?|bounds?|intervals?|posterior|estimates?|curves?|values?|most|reasonable|in|of"
    r"|percentile|fractile|quantile|ile|ft|cfs|cms"
)
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_PERCENTILE = re.compile(rf"(?<![\w.,])(?:{_NUMBER} ?(?:%|th\b|st\b|nd\b|rd\b|percentile|pct)|p ?{_NUMBER}\b)")
_NAMED_LEVEL = re.compile(
    rf"(?<![a-z])(?:ci|cl|pct|pctl|percentile|(?<=lower|upper)) ?(?!0[.,]){_NUMBER}(?![\w.,]| ?y)"
)
_FRACTILE = re.compile(
    r"(?:^|(?<![a-z])(?:fractile|quantile|q|ci|confidence limits?) ?)"
    r"(0?[.,]\d+)(?: (?:fractile|quantile|confidence limit))?$"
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
    text = re.sub(r"(?<=\d)_(?=\d)", ".", text)  # as in ci_97_5
    text = _DAMPING.sub("", re.sub(r"[\s_-]+", " ", text).replace("[", "(").replace("]", ")")).strip()
    if _LOAD.search(text):
        text = text.replace("expected probability", "expected")  # a flow, in flood frequency reports
    text = text.replace("posterior mean", "posterior mode")  # one fitted curve; the predictive is the mean curve
    statistic = next((name for name, pattern in _STATISTICS.items() if pattern.search(text)), None)
    level = None
    if found := _PERCENTILE.search(text) or _NAMED_LEVEL.search(text):
        level = float(next(filter(None, found.groups())).replace(",", "."))
        text = text.replace(found[0], " ").strip()
    elif found := _FRACTILE.search(text):
        level = round(100 * float(found[1].replace(",", ".")), 9)
        text = text.replace(found[0], " ").strip()
    if level is not None and statistic not in ("lower", "upper"):
        statistic = "median" if level == 50 else "percentile"

    form = next((name for name, pattern in _FORMS.items() if pattern.search(text)), None)
    if form == "recurrence_interval" and statistic == "mean":
        statistic = None
    quantity: Quantity | None = None
    if _ITERATION.search(text):
        quantity = "iteration"
    elif _VARIANCE.search(text):
        quantity = "variance"
    elif _LABEL.search(text) or text == "reliability" or _SAFETY_FACTOR.search(text):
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


def day_and_night(names: Sequence[str]) -> tuple[str, str] | None:
    """The one name that speaks of day and the one that speaks of night, if there is such a pair."""
    days, nights = ([name for name in names if time.search(name.lower())] for time in _TIMES_OF_DAY)
    return (days[0], nights[0]) if len(days) == len(nights) == 1 and days != nights else None
