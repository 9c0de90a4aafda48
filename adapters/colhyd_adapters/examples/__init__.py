"""The example cases that come with colhyd.

Each is a folder whose case.toml opens with a comment of one line, which describes it.
"""

from pathlib import Path

from colhyd.core.errors import InputError, unknown_name
from colhyd_adapters.files import PathLike, as_argument, write_atomically

_FOLDER = Path(__file__).parent


def list_examples() -> dict[str, str]:
    """Return the description of each example, by its name."""
    descriptions = {}
    for case in sorted(_FOLDER.glob("*/case.toml")):
        first_line = case.read_text("utf-8").split("\n")[0]
        descriptions[case.parent.name] = first_line.lstrip("# ")
    return descriptions


def first_command(name: str, case: Path) -> str:
    """Return the command to run on an example that was written to the file ``case``.

    It is ``rate``, unless the description ends with another, as in "Run: colhyd absorb".
    There, FILE stands for the case and FOLDER for its folder.
    """
    command = list_examples()[name].partition("Run: colhyd ")[2] or "rate"
    if "FILE" not in command:
        command += " FILE"
    words = ["colhyd"]
    for word in command.split():
        if word == "FILE":
            words.append(as_argument(case))
        elif word.startswith("FOLDER/"):
            words.append(as_argument(case.parent / word.removeprefix("FOLDER/")))
        else:
            words.append(word)
    return " ".join(words)


def example_files(name: str) -> dict[str, bytes]:
    """Return the contents of each file of an example, by the file's name."""
    if name not in list_examples():
        raise unknown_name("example", name, list_examples())
    return {file.name: file.read_bytes() for file in sorted((_FOLDER / name).iterdir())}


def write_example(name: str, folder: PathLike) -> list[Path]:
    """Copy an example into a folder, as ``colhyd example`` does.

    An existing file is never changed.

    Parameters
    ----------
    name : str
        The example's name, such as "debutanizer". ``colhyd example`` lists the names.
    folder : str or Path
        The folder to write into. It is created if it does not exist.

    Returns
    -------
    list of Path
        The example's files.
    """
    files = {Path(folder, file): content for file, content in example_files(name).items()}
    for path, content in files.items():
        if path.exists() and (not path.is_file() or path.read_bytes() != content):
            raise InputError(f"{path} exists and differs from the example. Choose another folder.")
    for path, content in files.items():
        write_atomically(path, content)
    return list(files)
