"""Input past a limit is refused before it is parsed, and input within the limits is read.

The limits are those of docs/reference/limits.md. Where one is large, the test lowers it.
"""

import io
import json
import tomllib
import zipfile

import pytest

from colhyd import InputError
from colhyd_adapters import files, load_case, load_packings, read_profile, sweep_case
from colhyd_adapters.case import size_limits as case_limits
from colhyd_adapters.case.schema import parse_toml
from colhyd_adapters.simulators import common, size_limits
from colhyd_adapters.web import opening
from colhyd_adapters.web.store import Store
from colhyd_adapters.workflows import sweep_point
from colhyd_adapters.workflows.sweep_keys import read_values
from tests import simulator_files as made

HEADER = (
    "Tray,Liquid flow [kg/h],Vapor flow to [kg/h],Liquid density [kg/m3],Vapor density [kg/m3],"
    "Liquid viscosity [cP],Surface tension [mN/m]\n"
)
TRAY = '[[section]]\ntype = "sieve"\ndiameter = "1.5 m"\n'


def case_file(folder, text, stages=20):
    (folder / "loads.csv").write_text(f"{HEADER}1-{stages},18000,14400,620,3.2,0.2,13.5\n")
    (folder / "case.toml").write_text(f'profile = "loads.csv"\n{text}')
    return folder / "case.toml"


def load_cases(count):
    return "".join(f'[[load_case]]\nname = "c{number}"\nload = 0.9\n' for number in range(count))


def sections(count):
    return "".join(f"{TRAY}stages = [{stage}]\n" for stage in range(1, count + 1))


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def never_called(*arguments, **keywords):
    raise AssertionError("It should have been refused before this.")


REFUSED_UNPARSED = {
    "dotted key": ("a." * 30_000 + "a = 1", "nested over 20 deep"),
    "quoted header": ("[" + "\"a #\" . 'b'." * 5000 + "a]", "nested over 20 deep"),
    "key in a table": ("a = { " + "1." * 5000 + "a = 1 }", "nested over 20 deep"),
    "key after a text": ('a = """\n"\\""""\n' + "a." * 5000 + "a = 1", "nested over 20 deep"),
    "array": ("a = [" + "1," * 200_001 + "]", "over 200000 values"),
    "headers": ("[a.b.c.d.e.f.g.h.i.j]\n" * 20_001, "over 200000 values"),
}


@pytest.mark.parametrize("name", REFUSED_UNPARSED)
def test_toml_that_is_costly_to_parse_is_never_parsed(name, monkeypatch):
    monkeypatch.setattr(tomllib, "loads", never_called)
    text, message = REFUSED_UNPARSED[name]
    with pytest.raises(InputError, match=message):
        parse_toml(text)


REFUSED_UNREAD = {
    "lists": ("a = " + "[" * 5000 + "]" * 5000, "nested over 20 deep"),
    "keys and tables": ("a = " + "{ a.a.a = " * 10 + "1" + " }" * 10, "nested over 20 deep"),
    "sections": (TRAY * 1001, "section has 1001 entries; the limit is 1000"),
    "feeds": ("[[column.feed]]\n" * 1001, "column.feed has 1001 entries"),
    "files": (f"packings = {json.dumps([str(n) for n in range(121)])}", "limited to 120 files"),
    "stage": (f"{TRAY}stages = [1, 0x{'f' * 300}]", "section.stages: the number is too large"),
}


@pytest.mark.parametrize("name", REFUSED_UNREAD)
def test_a_case_or_a_file_of_packings_past_a_limit_is_refused(name, tmp_path):
    text, message = REFUSED_UNREAD[name]
    (tmp_path / "case.toml").write_text(text)
    for read in (load_case, load_packings):
        with pytest.raises(InputError, match=message):
            read(tmp_path / "case.toml")


def test_dots_and_commas_in_texts_and_comments_do_not_count():
    dotted = "a." * 50 + "," * 60_000
    text = f"# {dotted}\na = \"\\\"{dotted}\"\nb = '{dotted}'\nc = '''\n'{dotted}'''\n"
    text += f'd = """\n"{dotted}"""\n'
    assert parse_toml(text) == tomllib.loads(text)


def test_the_parameters_of_every_pair_of_150_components_are_within_the_limits():
    text = f"[thermo]\nkij = {[[0.01] * 150] * 150}\n" + "[[thermo.nrtl]]\n" * (150 * 149 // 2)
    assert len(parse_toml(text)["thermo"]["nrtl"]) == 11_175


def test_load_cases_times_stages_and_times_sections_are_limited(tmp_path):
    assert len(load_case(case_file(tmp_path, TRAY + load_cases(100), 500)).load_cases) == 100
    with pytest.raises(InputError, match="together have over 50000 stages"):
        load_case(case_file(tmp_path, TRAY + load_cases(100), 501))
    with pytest.raises(InputError, match="101 sections in each of 100 load cases"):
        load_case(case_file(tmp_path, sections(101) + load_cases(100), 101))


def test_a_column_that_is_too_large_is_refused_before_its_components_are_looked_up(tmp_path):
    thermo = f"[thermo]\ncomponents = {json.dumps([f'x{n}' for n in range(100)])}\n"
    path = tmp_path / "case.toml"
    path.write_text(thermo + "[column]\nstages = 290\n[[column.side_stripper]]\nstages = 11")
    with pytest.raises(InputError, match="301 stages times 100 components"):
        load_case(path)
    path.write_text(thermo + "[[column.pumparound]]\n" * 21)
    with pytest.raises(InputError, match="pumparound has 21 entries; the limit is 20"):
        load_case(path)


def test_a_sweep_counts_its_values_before_it_reads_them(tmp_path):
    assert read_values(["450", "mm"] * 10_000)[-1].si == pytest.approx(0.45)
    for values in (range(10**12), ["?"] * 30_000, [*range(10_001), "mm"]):
        with pytest.raises(InputError, match="over 10000 values"):
            sweep_case(tmp_path / "absent.toml", "spacing", values)


def test_a_sweep_of_a_large_case_has_fewer_points(tmp_path):
    path = case_file(tmp_path, sections(200), 200)
    assert case_limits.count_values(parse_toml(path.read_text())) == 3 + 200 * 5
    with pytest.raises(InputError, match="Sweep at most 4985 at a time"):
        sweep_case(path, "load", range(1, 5000))


def test_a_sweep_reads_a_refused_file_of_loads_once(tmp_path, monkeypatch):
    reads, read = [], sweep_point.case_from
    monkeypatch.setattr(sweep_point, "case_from", lambda *given: reads.append(1) or read(*given))
    with pytest.raises(InputError, match="over 10000 stages"):
        sweep_case(case_file(tmp_path, TRAY, 10_001), "spacing", [450, 600, 750, "mm"])
    assert len(reads) == 1


def test_json_and_xml_are_counted_before_they_are_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(json, "loads", never_called)
    monkeypatch.setattr(common, "fromstring", never_called)
    (tmp_path / "result.json").write_text('{"stages": [' + "{}," * 1_500_000 + "{}]}")
    with pytest.raises(InputError, match="over 3000000 values"):
        read_profile(tmp_path / "result.json")
    for xml in (b"<a/>" * 2_000_001, '<a b="" c=""/>' * 700_000):
        with pytest.raises(InputError, match="over 2000000 elements and attributes"):
            common.parse_xml(xml)
    with pytest.raises(InputError, match="namespace"):
        common.parse_xml(f'<a xmlns="{"x" * 200}"/>')


@pytest.mark.parametrize("make", [made.aspen_report, made.hysys_report, made.aspen_backup])
def test_a_simulators_text_is_limited_in_lines_and_in_words(make, tmp_path, monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_LINES", 10_000)
    monkeypatch.setattr(size_limits, "MAX_WORDS", 50_000)
    path = tmp_path / "column.txt"
    path.write_text(make(), encoding="utf-8")
    assert len(read_profile(path))
    excesses = {"\n" * 10_000: "lines", " 1" * 50_000: "words", "1<1>" * 50_000: "words"}
    for excess, what in excesses.items():
        path.write_text(make() + excess, encoding="utf-8")
        with pytest.raises(InputError, match=f"{what}.*the limit"):
            read_profile(path)


def test_an_archive_is_limited_in_its_files_and_in_the_size_of_each(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_ARCHIVE_MEMBERS", 10)
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2**20)
    path = tmp_path / "column.apwz"
    path.write_bytes(zipped({str(number): "" for number in range(11)}))
    with pytest.raises(InputError, match="over 10 files, the limit"):
        read_profile(path)
    path.write_bytes(zipped({"column.bkp": " " * 2**21}))
    with pytest.raises(InputError, match=r"column\.bkp: the file is over the limit of 1 MB"):
        read_profile(path)


def test_archives_dropped_on_the_workbench_are_limited_together(monkeypatch):
    monkeypatch.setattr(opening, "MAX_STORED_BYTES", 2**20)
    dropped = {f"{n}.zip": zipped({f"{n}.toml": " " * 400_000}) for n in range(3)}
    with pytest.raises(InputError, match="over 1 MB together"):
        opening.from_dropped(dropped, Store(), None)
