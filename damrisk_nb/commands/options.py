"""Options that more than one command takes."""

from argparse import ArgumentParser, Namespace

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.limits import REALIZATIONS


def add_sampling(parser: ArgumentParser, default: int | None = None) -> None:
    count = f"{default:,}" if default else "none"
    parser.add_argument(
        "--realizations",
        type=int,
        default=default,
        metavar="N",
        help=f"draws of the uncertain inputs; default: {count}",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="for the draws; default: 0")


def check_sampling(args: Namespace) -> None:
    """Refuse a bad option once, before any study is read."""
    if args.realizations is not None and not 1 <= args.realizations <= REALIZATIONS:
        raise InputError(f"--realizations is {args.realizations}. Give a number from 1 to {REALIZATIONS:,}.")
    if args.seed < 0:
        raise InputError(f"--seed is {args.seed}. Give a whole number from 0 up.")
