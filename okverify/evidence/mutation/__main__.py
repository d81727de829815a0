"""`python -m okverify.evidence.mutation`."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import msgspec

from algorithms.model.errors import OkverifyError
from okverify.evidence.campaigns.running import DEFAULT_EXAMPLES
from okverify.evidence.mutation.hunting import describe, hunt
from okverify.evidence.mutation.results import load_sample
from okverify.formats.files import write_atomically


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m okverify.evidence.mutation",
        description="Judge mutations of the paper's algorithms. Exits with 1 if one survives and has no reason.",
    )
    parser.add_argument("--count", type=_positive, default=300, help="the size of the sample")
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    parser.add_argument("--examples", type=_positive, default=DEFAULT_EXAMPLES, help="as for `okverify fuzz`")
    parser.add_argument("--only", default="", metavar="TEXT", help="sample from the mutations whose id holds this")
    parser.add_argument("--out", type=Path, metavar="FILE", help="save the result as JSON")
    parser.add_argument("--again", type=Path, metavar="FILE", help="try only what this result leaves unexplained")
    given = parser.parse_args(arguments)

    def progress(activity: str) -> None:
        # No thread shows it, as a forked child would inherit that thread's locks.
        print(f"{activity:<40}", end="\r" if sys.stderr.isatty() else "\n", file=sys.stderr, flush=True)

    try:
        earlier = load_sample(given.again) if given.again else None
        sample = hunt(
            given.count, seed=given.seed, examples=given.examples, only=given.only, earlier=earlier, progress=progress
        )
        print(describe(sample))
        if given.out:
            write_atomically(given.out, msgspec.json.format(msgspec.json.encode(sample), indent=1) + b"\n")
    except OkverifyError as fault:
        print(f"error: {fault}", file=sys.stderr)
        return 2
    return int(bool(sample.unexplained))


if __name__ == "__main__":
    sys.exit(main())
