"""Write docs/reference/validation.md and its plot. Run from the repository: python -m validation"""

from pathlib import Path

from validation.page import MEASURED, method_tables, page
from validation.parity import save_parity
from validation.scores import scored

if __name__ == "__main__":
    docs = Path(__file__).parents[1] / "docs"
    data = {quantity: scored(quantity) for quantity in MEASURED}
    save_parity(data, docs / "images" / "parity.png")
    (docs / "reference/validation.md").write_text(page(data), "utf-8")
    print(method_tables(data))
    print("\nWrote docs/reference/validation.md and docs/images/parity.png.")
