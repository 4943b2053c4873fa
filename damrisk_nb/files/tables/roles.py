"""Decides which columns hold the loads and which the values, or asks."""

from collections import Counter
from dataclasses import dataclass, replace

from ...model.errors import InputError
from .cells import CellReader
from .headings import Meaning, day_and_night
from .question import TableQuestion
from .rows import Column

VALUE_WORDS = {
    "hazard": "exceedance probability",
    "response": "probability of failure",
    "consequence": "loss",
    "transform": "transformed load",
}
DAY_AND_NIGHT = "day and night"
YEARLY_FORMS = ("aep", "return_period", "recurrence_interval", "annual_rate", "non_exceedance")


@dataclass(eq=False)
class Series:
    """One quantity: a single column, or several that give its statistics."""

    columns: list[Column]
    was_named: bool = False  # by the user, in an answer

    @property
    def lead(self) -> Column:
        """The column whose heading best says what the quantity is."""
        return min(self.columns, key=lambda column: (bool(column.meaning.statistic), not column.meaning.quantity))

    @property
    def meaning(self) -> Meaning:
        """The lead's, with the unit from whichever heading states it."""
        said = [column.meaning for column in self.columns]
        return replace(
            self.lead.meaning,
            percent=any(each.percent for each in said),
            scaled=any(each.scaled for each in said),
            years=max(each.years for each in said),
        )

    @property
    def deviation(self) -> Column | None:
        """The column of standard deviations. One that stands alone is the quantity itself."""
        return next((c for c in self.columns if c.meaning.statistic == "sd"), None) if len(self.columns) > 1 else None

    @property
    def name(self) -> str:
        return ", ".join(column.name for column in self.columns)

    @property
    def key(self) -> str:
        """What names the whole series in an answer."""
        if len(self.columns) > 1 and self.lead.meaning.statistic:
            return "+".join(sorted(column.heading for column in self.columns))
        return self.lead.heading

    @property
    def title(self) -> str:
        """The words that its headings share, such as "Day life loss"."""
        first, *others = (column.heading.split() for column in self.columns)
        shared = " ".join(word for word in first if all(word in words for words in others))
        return shared if others and self.lead.meaning.subject and shared else self.key


def assign(
    columns: list[Column],
    as_: str,
    load: str | int | None,
    value: str | int | None,
    cells: CellReader,
    notes: list[str],
) -> tuple[Series, list[Series]]:
    """The series of loads, and the series of values: one, or two if the answer is DAY_AND_NIGHT."""
    useful = [column for column in columns if not _is_label(column)]
    everything = _series(useful if len(useful) >= 2 else columns, cells)
    if as_ == "consequence" and str(value).lower() == DAY_AND_NIGHT:
        choices = _choices(_headed_as_values(everything, as_) or everything)
        if pair := day_and_night(list(choices)):
            day, night = (_named(choices[label], "value", everything, columns) for label in pair)
            assert day and night
            others = [series for series in everything if not set(series.columns) & set(night.columns)]
            loads, day = _assign(others, columns, as_, load, choices[pair[0]], cells, notes, attach_limits=False)
            return loads, [day, night]
    loads, values = _assign(everything, columns, as_, load, value, cells, notes)
    return loads, [values]


def _assign(
    everything: list[Series],
    columns: list[Column],
    as_: str,
    load: str | int | None,
    value: str | int | None,
    cells: CellReader,
    notes: list[str],
    attach_limits: bool = True,
) -> tuple[Series, Series]:
    loads = _named(load, "load", everything, columns)
    values = _named(value, "value", everything, columns)
    if loads and values and set(loads.columns) & set(values.columns):
        raise InputError(f"{loads.name} cannot be both the load and the {VALUE_WORDS[as_]}. Name two columns.")

    def free() -> list[Series]:
        taken = {column.number for series in (loads, values) if series for column in series.columns}
        return [series for series in everything if not taken & {column.number for column in series.columns}]

    values = values or _one(_headed_as_values(free(), as_), "value", as_)
    if not loads:
        headed = [series for series in free() if series.lead.meaning.quantity == "load"]
        unknown = [series for series in free() if series.lead.meaning.quantity is None]
        if values or headed:
            curves = [series for series in unknown if not any(_encloses(series, other, cells) for other in unknown)]
            loads = _one(headed or curves, "load", as_)
        elif len(unknown) > 1:
            loads = _guess_load(unknown, as_, cells, notes)
    if loads and not values:
        fitting = (None, "load") if as_ == "transform" else (None,)
        values = _one([series for series in free() if series.lead.meaning.quantity in fitting], "value", as_)
    if not loads or not values:
        missing, option = ("load", "load") if values else (VALUE_WORDS[as_], "value")
        present = ", ".join(column.name for column in columns[:12])
        raise InputError(
            f"No column holds the {missing} that a {as_} needs: the table has {present}. "
            f"Check that it is a {as_} table, then correct the heading or name the column with the {option} option."
        )
    if as_ == "hazard":
        for series, answer in ((loads, load), (values, value)):
            if not _is_one_column(series, answer) and len(loads.columns) == len(values.columns) == 1:
                limits = [other for other in free() if _encloses(other, series, cells)]
                series.columns += limits[0].columns if len(limits) == 1 else []
    elif attach_limits and len(loads.columns) == 1 and not _is_one_column(values, value):  # only values can vary
        values.columns += [column for series in free() if _is_bare(series) for column in series.columns]
    return loads, values


def _is_one_column(series: Series, answer: str | int | None) -> bool:
    """Whether the user asked for a single column, without the limits that stand beside it."""
    return str(answer).isdigit() or (answer is not None and bool(series.lead.meaning.statistic))


def _is_label(column: Column) -> bool:
    return column.meaning.quantity in ("label", "iteration", "variance") or column.is_counter


def _encloses(limits: Series, curve: Series, cells: CellReader) -> bool:
    """Whether one series is only confidence limits, and the other a single column that lies between them."""
    said = [column.meaning for column in limits.columns]
    are_limits = len(said) > 1 and all(m.statistic in ("lower", "upper", "percentile") and not m.quantity for m in said)
    return are_limits and len(curve.columns) == 1 and _lies_within(curve.lead, limits, cells)


def _is_bare(series: Series) -> bool:
    """Whether the headings name statistics, but not of what."""
    return all(column.meaning.statistic and not column.meaning.subject for column in series.columns)


def _series(columns: list[Column], cells: CellReader) -> list[Series]:
    if len(columns) == 2:
        return [Series([column]) for column in columns]
    groups: dict[str, Series] = {}
    for column in columns:
        if column.meaning.statistic:
            groups.setdefault(column.meaning.subject, Series([])).columns.append(column)
    plain = [column for column in columns if not column.meaning.statistic]
    subjects = Counter(column.meaning.subject for column in plain)
    found = list(groups.values())
    for column in plain:
        subject = column.meaning.subject
        if subject and subject in groups and subjects[subject] == 1:
            groups[subject].columns.append(column)
        else:
            found.append(Series([column]))
    bare = groups.get("")
    if bare and len(bare.columns) > 1 and len(found) > 2:
        inside = [series for series in found if series is not bare and _lies_within(series.lead, bare, cells)]
        if len(inside) == 1:
            inside[0].columns += bare.columns
            found.remove(bare)
    return sorted(found, key=lambda series: min(column.number for column in series.columns))


def _lies_within(column: Column, limits: Series, cells: CellReader) -> bool:
    rows = list(zip(cells.numbers(column), *map(cells.numbers, limits.columns), strict=True))
    return sum(min(bounds) <= number <= max(bounds) for number, *bounds in rows) > 0.6 * len(rows)


def _named(answer: str | int | None, option: str, everything: list[Series], columns: list[Column]) -> Series | None:
    """The series that the user names, or just one column of it, by heading or by number."""
    if answer is None:
        return None
    wanted = " ".join(str(answer).lower().split())
    tests = [
        [series for series in everything if series.key.lower() == wanted],
        [series for series in everything if series.title.lower() == wanted],
        [Series([column]) for column in columns if column.heading.lower() == wanted],
        [Series([column]) for column in columns if str(column.number) == wanted],
    ]
    for matches in tests[-1:] if isinstance(answer, int) else tests:
        if len(matches) == 1:
            return Series(list(matches[0].columns), was_named=True)
    raise TableQuestion(f'No one column is named "{answer}". Which is meant?', option, _choices(everything))


def _choices(options: list[Series]) -> dict[str, str | int]:
    titles = Counter(series.title.lower() for series in options)
    return dict(
        (series.title, series.title)
        if series.title and titles[series.title.lower()] == 1
        else (f"column {series.lead.number} {series.key}".strip(), series.lead.number)
        for series in options
    )


def _one(options: list[Series], option: str, as_: str) -> Series | None:
    if len(options) > 1:
        word = VALUE_WORDS[as_] if option == "value" else "load that goes in" if as_ == "transform" else "load"
        choices = _choices(options)
        if as_ == "consequence" and option == "value" and day_and_night(list(choices)):
            choices["Both day and night"] = DAY_AND_NIGHT
        raise TableQuestion(f"More than one column could be the {word}. Which is it?", option, choices)
    return options[0] if options else None


def _headed_as_values(options: list[Series], as_: str) -> list[Series]:
    """The series whose headings fit best. An AEP is preferred to the return period that repeats it."""
    if as_ == "consequence":
        return [series for series in options if series.lead.meaning.quantity == "loss"]
    if as_ == "transform":  # the dependent column of a USGS rating
        return [series for series in options if series.lead.meaning.subject in ("dep", "dependent")]
    preferences = {
        "hazard": [("aep",), YEARLY_FORMS, ("probability", "unclear")],
        "response": [("response",), ("reliability_index",), ("probability", "unclear")],
    }
    for forms in preferences.get(as_, []):
        if found := [series for series in options if series.lead.meaning.form in forms]:
            return found
    return []


def _guess_load(options: list[Series], as_: str, cells: CellReader, notes: list[str]) -> Series | None:
    """No heading helps, so go by the numbers or by the order, where that is safe."""
    if len(options) == 2:
        single = [series for series in options if len(series.columns) == 1]
        if len(single) == 1 and as_ != "hazard":
            return single[0]
        first, second = (cells.numbers(series.lead) for series in options)
        first_fits, second_fits = (min(numbers) >= 0 and max(numbers) <= 1 for numbers in (first, second))
        if as_ in ("hazard", "response") and first_fits and max(second) > 100:
            # A PGA beside a return period looks just like an AEP beside a stage, but rises with it.
            rises = second[first.index(max(first))] > second[first.index(min(first))]
            if rises == (as_ == "response"):
                notes.append("No heading names the load, so it was taken to be the column that passes 1.")
                return options[1]
        headed = any(series.lead.heading for series in options)
        if (not first_fits and (second_fits or not headed)) if as_ in ("hazard", "response") else not headed:
            notes.append("No heading names the load, so it was taken to be the first column.")
            return options[0]
    return _one(options, "load", as_)
