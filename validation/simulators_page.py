"""Gather the figures of docs/reference/validation-simulators.md."""

import numpy as np

from validation import open_area, peer_causes
from validation.cases import case_rows
from validation.page import filled
from validation.recorded import recorded

NAME = "validation-simulators.md"


@np.errstate(all="ignore")
def page() -> str:
    """Return the page."""
    return filled(
        NAME,
        aspen=recorded("aspen"),
        estimates=recorded("aspen_estimates"),
        proii=recorded("proii"),
        neqsim=recorded("neqsim"),
        published={
            "cases": case_rows("simulator"),
            "sieve": open_area.reference_rows(open_area.SIMULATOR),
        },
        peers=peer_causes.page_figures(),
    )
