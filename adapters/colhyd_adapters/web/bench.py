"""The answers to the page's requests, with no HTTP in them.

The server runs them all on one thread, since thermo and pint are not thread-safe. A draft is one
version of a case: its text, and the digests (content hashes) of the files that it names.
"""

import secrets
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

import colhyd
from colhyd.core.errors import ColhydError, InputError
from colhyd_adapters.case.design_steps import is_design_step
from colhyd_adapters.case.monitor import EXAMPLE_TABLE
from colhyd_adapters.case.schema import parse_toml
from colhyd_adapters.examples import example_files, list_examples
from colhyd_adapters.files import MAX_FILE_BYTES
from colhyd_adapters.output.report.templates import template
from colhyd_adapters.web import arrivals, histories
from colhyd_adapters.web.actions import Action, apply_action, chooses_new_loads, notice_of_cleared
from colhyd_adapters.web.case_cache import CaseCache, LoadedCase
from colhyd_adapters.web.designs import DesignRequest, run_design
from colhyd_adapters.web.downloads import Download, DownloadKind, make_download
from colhyd_adapters.web.forms import packing_names
from colhyd_adapters.web.page_state import CASE_PATH, PageState, error_text
from colhyd_adapters.web.screen import PageLayout, draw_parts, with_stage_picked
from colhyd_adapters.web.start_file import FileVersion, StartFile
from colhyd_adapters.web.store import MAX_STORED_BYTES, Store

_FIRST_EXAMPLE = "debutanizer"


class Request(BaseModel):
    """What the page sends: its state, and what the route that it goes to needs."""

    work: PageState
    # For /view.
    actions: list[Action] = Field(default=[], max_length=200)
    layout: PageLayout = PageLayout()
    notice: str = ""  # The notice that the page shows. It stays unless an action gives another.
    progress: bool = False  # Whether to answer as /design does, with a stream of progress.
    # For /design.
    design: DesignRequest | None = None
    # For /download.
    download: DownloadKind = "case.zip"
    # For /monitor, and to download its report: the digest of a plant's history, by its name.
    history: dict[str, str] = Field(default={}, max_length=1)
    # For /save: the file that the page means, as the page last knew it.
    on_disk: FileVersion | None = None


class Workbench:
    """One run of the workbench. It holds the uploaded files, and answers each request."""

    def __init__(self) -> None:
        self.store = Store()
        self.cache = CaseCache(self.store)
        self.first_state = PageState()
        self.start_file: StartFile | None = None
        self._first_file: dict[str, Any] | None = None  # What the page is told of that file.
        # This id lets the page distinguish a reload from a new run of ``colhyd serve``.
        self._run_id = secrets.token_hex(8)

    def start_with(
        self, path: Path | None, units: str, block: str | None, methods: str | None
    ) -> None:
        """Set what the page opens with: the command's file if it has one, and its options."""
        state = PageState(units="us" if units == "us" else "si")
        if path:
            self.start_file = StartFile(path, self.store)
            version = self.start_file.read()
            self._first_file = version.model_dump() | {
                "name": path.name,
                "isCase": self.start_file.is_case,
                "options": [block, methods],
            }
            state = state.updated(draft=version.draft)
            for name, text in (("block", block), ("methods.preset", methods)):
                if text:
                    action = Action(do="edit", name=name, text=text)
                    state = apply_action(state, action, self.cache, self.store)
        self.first_state = state

    def warm_up(self) -> None:
        """Open and edit an example, so that the user's first edit waits for no import."""
        actions = [Action(do="example", name=_FIRST_EXAMPLE), Action(do="edit", name="title")]
        self.view(Request(work=PageState(), actions=actions))

    def page(self) -> str:
        """Return the HTML of the empty page, with the state that it starts from."""
        first_state = self.first_state.model_dump()
        return template("web/page.html").render(
            version=colhyd.__version__,
            start={
                "run": self._run_id,
                "work": first_state,
                "file": self._first_file,
                "limit": MAX_FILE_BYTES,
                "totalLimit": MAX_STORED_BYTES,
            },
            examples=_examples_with_sections(),
            packings=packing_names(),
            monitor_table=EXAMPLE_TABLE,
        )

    def missing_digests(self, request: Request) -> list[str]:
        """Return the digests of the files that the page must upload before this request."""
        # The choice of a column in new loads starts from the design under its old loads.
        is_choice = any(chooses_new_loads(request.work, action) for action in request.actions)
        earlier = request.work.before_loads if is_choice else None
        drafts = filter(None, (request.work.draft, request.work.pinned, earlier))
        digests = [digest for draft in drafts for digest in draft.files.values()]
        digests += [digest for action in request.actions for digest in action.files.values()]
        digests += request.history.values()
        return [digest for digest in dict.fromkeys(digests) if self.store.get(digest) is None]

    def view(self, request: Request) -> dict[str, Any]:
        """Return the page's state after the request's actions, and the HTML of its parts.

        An action that is refused changes nothing, and the reason is returned as "refusal". A
        plant's history among some dropped files is not opened, but returned as "history". "opened"
        says that the case is another column, which the page keeps as a document of its own.
        """
        state, refusal, notice = request.work, "", request.notice
        history: dict[str, str] = {}
        is_opened = can_force = False
        for action in request.actions:
            try:
                if action.do == "open":
                    history, action = self._with_history_apart(action, state)
                    if history and not action.files:
                        continue
                after = apply_action(state, action, self.cache, self.store)
                is_new = arrivals.is_another_column(state, after, action, self.store)
                if not action.anyway:
                    arrivals.check_usable(state, after, action, self.cache, is_new=is_new)
                notice = (
                    notice_of_cleared(state, after, action, self.cache)
                    or arrivals.notice_of_unnamed(state, after)
                    or notice
                )
                state, is_opened = after, is_opened or is_new
            except ColhydError as error:
                refusal, history = error_text(error), {}
                can_force = isinstance(error, arrivals.UnusableFilesError)
        if state.draft is None:
            return {"work": state.model_dump(), "parts": {}, "refusal": refusal}
        loaded = self.cache.load(state.draft)
        state = with_stage_picked(state, loaded)
        return {
            "work": state.model_dump(),
            "parts": draw_parts(state, self.cache, request.layout, notice),
            "notice": notice,
            "refusal": refusal,
            "title": str((loaded.document or {}).get("title", "Untitled case")),
            "state": "fault" if state.require_draft().refused else _progress_of(loaded),
            "opened": is_opened,
            "can_force": can_force,
            **({"history": history} if history else {}),
        }

    def _with_history_apart(
        self, action: Action, state: PageState
    ) -> tuple[dict[str, str], Action]:
        """Return the digest of any history among dropped files, and the action without it."""
        name = histories.dropped_history(action.files, self.store, state.draft)
        if name is None:
            return {}, action
        others = {other: digest for other, digest in action.files.items() if other != name}
        return {name: action.files[name]}, action.model_copy(update={"files": others})

    def monitor(self, request: Request) -> dict[str, Any]:
        """Monitor the case over a plant's history, and return the HTML that shows it."""
        loaded = self.cache.load(request.work.require_draft())
        result = histories.monitored(loaded, request.history, self.store)
        name = next(iter(request.history))
        return {"monitoring": histories.history_html(result, name, request.work.units)}

    def design(self, request: Request) -> dict[str, Any]:
        """Size or revamp the case, and return the new draft or the options."""
        draft = request.work.require_draft()
        design = request.design or DesignRequest(study="size")
        return run_design(design, draft, self.cache, request.work.units)

    def file_on_disk(self) -> dict[str, Any]:
        """Return the command's file as it is now, or else the "problem" with reading it."""
        if self.start_file is None:
            return {}
        try:
            return self.start_file.latest().model_dump()
        except InputError as error:
            return {"path": self.start_file.full_name, "problem": str(error)}

    def save(self, request: Request) -> dict[str, Any]:
        """Write the case to the command's file, and return that file as it then is."""
        if self.start_file is None or request.on_disk is None:
            raise InputError("colhyd was not started on this column's file. Use Download.")
        return self.start_file.save(request.work.require_draft(), request.on_disk).model_dump()

    def download(self, request: Request) -> Download:
        """Return the case, its data sheet or its report as a file."""
        draft = request.work.require_draft()
        loaded = self.cache.load(draft)
        return make_download(
            request.download, draft, loaded, self.store, request.work.units, request.history
        )


def _progress_of(loaded: LoadedCase) -> str:
    """Return "fault", "unsized" or "rated". The page enables its buttons accordingly."""
    if loaded.error:
        return "fault"
    return "rated" if loaded.ratings else "unsized"


def _examples_with_sections() -> dict[str, str]:
    """Return the description of each example that has a column to rate, by its name."""
    descriptions = list_examples()
    offered = {}
    for name in dict.fromkeys([_FIRST_EXAMPLE, *descriptions]):
        document = parse_toml(example_files(name)[CASE_PATH.name].decode())
        # A simulator's file, as the profile, brings its own sections.
        if document.keys() & {"section", "profile"} and not is_design_step(document):
            offered[name] = descriptions[name]
    return offered
