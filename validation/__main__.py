"""Write the validation pages and their plot. Run from the repository: python -m validation"""

from pathlib import Path

from validation import examples_page, measurements_page, simulators_page
from validation.parity import save_parity
from validation.scores import MEASURED, scored

if __name__ == "__main__":
    docs = Path(__file__).parents[1] / "docs"
    for module in (measurements_page, simulators_page, examples_page):
        (docs / "reference" / module.NAME).write_text(module.page(), "utf-8", newline="\n")
        print(f"Wrote docs/reference/{module.NAME}.")
    data = {quantity: scored(quantity) for quantity in MEASURED}
    save_parity(data, docs / "images" / "parity.png")
    print("Wrote docs/images/parity.png.")
