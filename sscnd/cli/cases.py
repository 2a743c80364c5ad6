"""`sscnd check`, `template` and `generate`."""

from argparse import Namespace

from sscnd.case import TIERS, generate_case, read_case, summarise, write_case, write_template
from sscnd.cli.files import check_vacant
from sscnd.cli.terminal import show, tell


def check(args: Namespace) -> None:
    show(summarise(read_case(args.case)))


def template(args: Namespace) -> None:
    if not args.force:
        check_vacant(args.out)
    write_template(args.out)
    tell(f"Wrote {args.out}. Replace its example rows with yours, then run: sscnd check {args.out}")


def generate(args: Namespace) -> None:
    if not args.force:
        check_vacant(args.out)
    names = [*(f"{tier}s" for tier in TIERS), "seed"]
    write_case(generate_case(**{name: n for name in names if (n := getattr(args, name)) is not None}), args.out)
    tell(f"Wrote {args.out}. Its figures are synthetic.")
