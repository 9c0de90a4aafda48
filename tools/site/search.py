"""Let a search for "backup" find the key ``max_backup``."""

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish
from sphinx.util.typing import ExtensionMetadata


class EnglishWithNames(SearchEnglish):
    """English in which a name with underscores is indexed both whole and word by word."""

    def split(self, input: str) -> list[str]:
        """Return the words of a text, and then the parts of those that have underscores."""
        words = super().split(input)
        return words + [part for word in words if "_" in word for part in word.split("_") if part]


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.add_search_language(EnglishWithNames)
    return {"parallel_read_safe": True}
