"""Gather the figures of docs/reference/validation-examples.md."""

import numpy as np

from validation import absorber_cases, open_area, thermo_cases
from validation.cases import case_rows
from validation.page import filled
from validation.recorded import recorded

NAME = "validation-examples.md"


@np.errstate(all="ignore")
def page() -> str:
    """Return the page."""
    return filled(
        NAME,
        published={
            "cases": case_rows("textbook"),
            "sieve": open_area.reference_rows(open_area.EXAMPLE),
        },
        amine=absorber_cases.amine_figures(),
        so3=absorber_cases.so3_figures(),
        scrubber=absorber_cases.scrubber_figures(),
        monitoring=recorded("monitoring"),
        diagnosis=recorded("diagnosis"),
        thermo=thermo_cases.page_figures(),
        pure=recorded("pure_components"),
        solver=recorded("column_solver"),
        shortcut=recorded("revamp_shortcut"),
    )
