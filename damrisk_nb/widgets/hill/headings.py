"""What the words round a pasted worksheet mean. A label counts only as a whole, so no mode's name passes for one."""

import re
from typing import Literal

Label = Literal["load probability", "exceedance", "return period", "life loss", "result", "remark", "name"]

_LOAD = (
    r"(?:load(?:ing)?|flood|earthquake|eq|seismic|hydrologic|static|hazard|pool|reservoir|stage|level|pga|event"
    r"|range|interval|partition|bin|incremental|occurrence|annual)s?"
)
_PROBABILITY = r"(?:prob|probability|probabilities|pr|p|likelihood|frequency|freq|chance)"
_LIVES = r"(?:life ?loss|loss of life|lives(?: lost)?|fatalit(?:y|ies)|deaths|consequences?|lol|pll|ll)"
_LABELS: dict[Label, str] = {
    "load probability": rf"(?:{_LOAD} )*{_PROBABILITY}(?: (?:of|in|for))?(?: (?:the|a|each))?(?: {_LOAD})*",
    "exceedance": rf"(?:{_LOAD} )*(?:aep|ace|exceedance(?: {_PROBABILITY})?|{_PROBABILITY} of exceedance)(?: of)?"
    rf"(?: {_LOAD})*",
    "return period": rf"(?:{_LOAD} )*(?:return period|recurrence interval|ari)(?: years?| yrs?)?",
    "life loss": rf"(?:(?:potential|incremental|estimated|expected|mean|average|best estimate|total) )*(?:{_LIVES}|n)"
    r"(?: n| lol| pll)?",
    "result": rf"(?:grand |adjusted |unadjusted |plain )?(?:totals?|sum|union)(?: {_PROBABILITY})?"
    r"|afp|apf|all|aall|risk"
    rf"|annual(?:ized|ised)? (?:{_LIVES}|risk|failure probability|probability of failure)|(?:upper|lower) bound"
    r"|adjustment factor",
    "remark": r"notes?|comments?|remarks?|rationale|source|par|population(?: at risk)?|fatality rate",
}
_MODE_AXIS = r"(?:potential )?(?:failure )?(?:modes?|pfms?|mechanisms?)(?: name| no| id)?|names?|id|no"
_LOAD_AXIS = (
    r"(?:(?:peak|max|maximum|flood|reservoir|pool|river|water|load|loading|seismic) )*"
    r"(?:loads?|loading|ranges?|pool|stage|elevation|elev|el|level|surface|wse|flow|inflow|discharge|pga"
    r"|ground motion|ground acceleration|acceleration|magnitude)(?: in)?(?: ft| feet| m| g| cfs)?"
)
_LIKE_A_LOAD = re.compile(
    r"^(?:[<>≤≥=~ ]+|(?:over|under|above|below|up to|el\.?|load|range|pool|q|pga) ?)?\d[\d,.]*"
    r"(?:$|[ -]*(?:[-–+]|to\b|(?:ft|m|g|cfs|yr|year)s?\b))"
    r"|\b(?:pmf|mce|obe|mde)\b|^(?:low|medium|high|normal|extreme)$",
    re.IGNORECASE,
)
_LIKE_A_MODE = re.compile(
    r"pfm|\bmode|erosion|slid|overtop|overturn|piping|liquef|seepage|stability|buckl|crack|scour|gate|fail",
    re.IGNORECASE,
)


def label_of(text: str) -> Label:
    """What a row's or a column's heading says that it holds. The name of a mode or of a load is a "name"."""
    for reading in (_plain(text), _plain(re.sub(r"[(\[].*?[)\]]", "", text))):
        reading = re.sub(r" (?:per|a) (?:year|yr)$", "", reading)
        for label, pattern in _LABELS.items():
            if re.fullmatch(pattern, reading) and not (label == "load probability" and _is_of_failure(text)):
                return label
    return "name"


def mentions_life_loss(text: str) -> bool:
    """For a column that would otherwise be a load, as "Life loss at night" would."""
    return bool(re.search(rf"\b{_LIVES}\b", _plain(text)))


def is_bare_probability(text: str) -> bool:
    """Whether a heading says "probability" without saying of what."""
    return bool(re.fullmatch(_PROBABILITY, _plain(text)))


def names_modes(corner: str) -> bool:
    """Whether a corner cell is a word such as "Failure mode"."""
    return bool(re.fullmatch(_MODE_AXIS, _plain(re.split(r"[/\\]", corner)[0])))


def names_loads(corner: str) -> bool:
    """Whether a corner cell is a word such as "Pool (ft)"."""
    return bool(re.fullmatch(_LOAD_AXIS, _plain(re.split(r"[/\\(\[]", corner)[0])))


def unit_in(corner: str) -> str:
    """The "ft" of "Pool (ft)"."""
    found = re.search(r"[(\[]([^)\]]{1,10})[)\]]", corner)
    return found[1] if found else ""


def load_likeness(names: list[str]) -> float:
    """From 1, where every name reads as a load's, to -1, where every one reads as a mode's."""
    votes = [bool(_LIKE_A_LOAD.search(name)) - bool(_LIKE_A_MODE.search(name)) for name in names]
    return sum(votes) / len(votes) if votes else 0.0


def _is_of_failure(text: str) -> bool:
    return bool(re.search(r"fail|breach|response|\||\(f\)", text, re.IGNORECASE))


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))
