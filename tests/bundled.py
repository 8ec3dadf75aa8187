"""The bundled scripts, each run once, and each claim in them decided once."""

from functools import cache
from unittest import mock

import pytest
from symbolic_bath.derivations import EXPORTS

from symbolic_bath.proof.deciding import decide
from symbolic_bath.proof.deriving import context
from symbolic_bath.proof.deriving.scripts import run_script

# (lhs, rhs, assumptions, reformulations): verdict
CLAIMS = {}


def worker_for(name):
    """A mark that keeps a test with the others that need the same script."""
    return pytest.mark.xdist_group("exports" if name in EXPORTS.values() else name)


def run_remembering(script):
    with mock.patch.object(context, "decide", _decide_once):
        return run_script(script)


derived = cache(run_remembering)


def _decide_once(lhs, rhs, assumptions, timeout, views, **options):
    key = lhs, rhs, assumptions, tuple(views)
    if key not in CLAIMS:
        CLAIMS[key] = decide(lhs, rhs, assumptions, timeout, views, **options)
    return CLAIMS[key]
