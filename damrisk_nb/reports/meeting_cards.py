"""A question and its accepted value as HTML: on the facilitator's page, on a phone and in the record."""

from markupsafe import Markup

from damrisk_nb.elicitation.entries import method_name
from damrisk_nb.elicitation.meeting import Meeting
from damrisk_nb.elicitation.revision import in_words
from damrisk_nb.elicitation.state import Topic
from damrisk_nb.model.guidelines import guideline_of

_join = Markup().join


def question_html(meeting: Meeting, topic: Topic, whole_curve: bool = False) -> Markup:
    """The event, what it is conditional on, and the factors. For a ``whole_curve``, the load is left out."""
    question = topic.question
    conditions = question.given if whole_curve else question.conditions
    given = _join(Markup("<li>{}</li>").format(condition) for condition in conditions)
    what = "its probability" if question.quantity == "probability" else f"it, in {question.unit or 'its unit'}"
    prompt = f"What is {what}{' at each load' * whole_curve}{', given that all of this holds' * bool(given)}?"
    asked = Markup('<div class="dr-asked"><p class="dr-small">{}</p><h3>{}</h3><p>{} {}</p>{}</div>').format(
        question.place,
        question.event,
        prompt,
        question.note,
        Markup('<ol class="dr-given" aria-label="Given">{}</ol>').format(given) if given else "",
    )
    present = meeting.state.topics.get(question.address) is topic
    sides = zip("↑↓", question.factor_headings, meeting.factors(question) if present else ((), ()), strict=True)
    factors = _join(
        Markup('<div class="dr-factors"><h4>{} {}</h4>{}</div>').format(
            arrow,
            title,
            Markup("<ul>{}</ul>").format(_join(Markup("<li>{}</li>").format(item) for item in items))
            if items
            else Markup('<p class="dr-small dr-no-factors">None listed.</p>'),
        )
        for arrow, title, items in sides
    )
    both = Markup('<div class="dr-both-sides">{}</div>').format(factors)
    return Markup('<div class="dr-question" role="group" aria-label="The question">{}{}</div>').format(asked, both)


def review_words(topic: Topic) -> str:
    """Why a question needs another look, if it does."""
    if not (outdated := topic.outdated()):
        return ""
    return f"Its conditions have changed since it was estimated. It then read: {outdated[0].wording}"


def decision_html(meeting: Meeting, topic: Topic) -> Markup:
    if not (accepted := topic.accepted):
        return Markup()
    decision, address = accepted.decision, topic.question.address
    if meeting.state.topics.get(address) is topic:
        before = f"The study had {in_words(meeting.state.study.get(address))}."
    else:
        before = "It is no longer in the study."
    remarks = {"Rationale": decision.rationale, "Dissent": decision.dissent}
    if topic.is_outdated(accepted):
        remarks["Needs another look"] = "Its conditions have changed since."
    return Markup(
        '<div class="dr-accepted" role="group" aria-label="Accepted"><p><b>Accepted: {}</b>, by {} after round {}. '
        "{}</p>{}</div>"
    ).format(
        in_words(decision.value),
        method_name(decision.method, decision.quantity).lower(),
        decision.round,
        before,
        _join(Markup("<p><b>{}:</b> {}</p>").format(*remark) for remark in remarks.items() if remark[1]),
    )


def guideline_words(meeting: Meeting) -> str:
    guideline = guideline_of(meeting.state.study.guideline)
    return f"the guideline ({guideline.name}{', indicative' if guideline.indicative else ''})"
