"""Where a meeting stands, found by playing its history from the start. The rules of a round are here."""

from dataclasses import dataclass, field

from damrisk_nb.model.errors import FieldError, shown, suggest

from .entries import Asked, Decision, Entry, Estimate, Factors, NewRound, OnQuestion, Reveal, Team, Withdrawal
from .questions import Question


@dataclass
class Round:
    """Each person's latest estimate in one round."""

    estimates: dict[str, Estimate] = field(default_factory=dict)
    revealed: bool = False


@dataclass
class State:
    questions: dict[str, Question]
    weights: dict[str, float] = field(default_factory=dict)
    asked: str = ""
    rounds: dict[str, list[Round]] = field(default_factory=dict)
    factors: dict[str, Factors] = field(default_factory=dict)  # by the question's owner
    decisions: dict[str, Decision] = field(default_factory=dict)

    def rounds_of(self, address: str) -> list[Round]:
        """Every question starts with its first round open."""
        return self.rounds.get(address) or [Round()]

    def play(self, entry: Entry) -> None:
        if isinstance(entry, Team):
            self._team(entry)
            return
        assert isinstance(entry, OnQuestion)
        address = entry.question
        if address not in self.questions:
            raise FieldError(f"The study has no question at {shown(address)}. {suggest(address, self.questions)}")
        if isinstance(entry, Asked):
            self.asked = address
        elif isinstance(entry, Factors):
            self.factors[self.questions[address].owner] = entry
        elif isinstance(entry, Withdrawal):
            if not self.decisions.pop(address, None):
                raise FieldError("No value has been accepted for this question, so there is none to withdraw.")
        elif isinstance(entry, Estimate | Reveal | NewRound | Decision):
            self._in_round(entry, self.rounds.setdefault(address, [Round()]))

    def _team(self, team: Team) -> None:
        heard = {name for rounds in self.rounds.values() for round_ in rounds for name in round_.estimates}
        if gone := sorted(heard - set(team.names)):
            raise FieldError(f"{shown(gone[0])} has given estimates, which stay in the record. Keep that name.")
        self.weights = dict(zip(team.names, team.weights, strict=True))

    def _in_round(self, entry: Estimate | Reveal | NewRound | Decision, rounds: list[Round]) -> None:
        number, last = len(rounds), rounds[-1]
        if isinstance(entry, NewRound):
            if entry.round != number + 1 or not last.revealed:
                raise FieldError(f"Round {number} is the latest. Reveal it, and then open round {number + 1}.")
            rounds.append(Round())
        elif entry.round > number:
            raise FieldError(f"Round {entry.round} of this question has not been opened. The latest is round {number}.")
        elif isinstance(entry, Decision):
            if not rounds[entry.round - 1].revealed:
                raise FieldError(f"Round {entry.round} is still blind. Reveal it before accepting a value.")
            self.decisions[entry.question] = entry
        elif rounds[entry.round - 1].revealed:
            raise FieldError(f"Round {entry.round} has been revealed, and is closed. A change needs a new round.")
        elif isinstance(entry, Reveal):
            last.revealed = True
        elif entry.estimator not in self.weights:
            raise FieldError(
                f"No estimator is named {shown(entry.estimator)}. {suggest(entry.estimator, self.weights)}"
            )
        else:
            last.estimates[entry.estimator] = entry
