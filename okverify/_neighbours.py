"""okverify's own packages `algorithms` and `checkers` have names that a user's module may well have too."""

import importlib.util
import sys
from pathlib import Path


def require_own_packages() -> None:
    """Say in one sentence what stands in their place. The command exits with the code of bad input."""
    for name in ("algorithms", "checkers"):
        found = getattr(importlib.util.find_spec(name), "origin", None)
        if found and Path(found).resolve().parent != Path(__file__).resolve().parents[1] / name:
            place = Path(found).parent if Path(found).stem == "__init__" else Path(found)
            message = f"{place} hides okverify's own package \"{name}\": rename it, or move it off Python's path"
            if Path(sys.argv[0]).stem == "okverify" or (sys.argv[0] == "-m" and "okverify" in sys.orig_argv):
                print(f"error: {message}", file=sys.stderr)
                sys.exit(2)
            raise ImportError(message)
