import base64
import json

import lxml.html
import pytest
from typer.testing import CliRunner

from plc.files.diagnostics import InputError
from tests.support import command
from twin.cli.report import app

HOSTILE = "<script>alert(1)</script> $\\frac{ & co"


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def test_it_prints_a_table_and_writes_a_page_with_plots(sketch, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = f"sections:\n  wheel: {{title: '{HOSTILE}', published: {{reduction: 90 (p. 1)}}}}"
    done = run(sketch(report))
    assert done.exit_code == 0
    assert "Reduction 100 90 differs (+11 %) p. 1" in " ".join(done.output.split())
    page = lxml.html.fromstring((tmp_path / "sketch-report.html").read_text(encoding="utf-8"))
    assert page.xpath("//h3")[0].text == HOSTILE
    assert not page.xpath("//script")
    assert [cell.text for cell in page.get_element_by_id("sketch.wheel.reduction")][:3] == [
        "Reduction",
        "100",
        "90",
    ]
    pictures = [base64.b64decode(source.partition(",")[2]) for source in page.xpath("//img/@src")]
    assert [b"wheel.slip_margin" in picture for picture in pictures] == [True, False]
    assert b"Losses of the drive" in pictures[1]


def test_json_has_the_three_values_side_by_side_and_writes_no_page(sketch, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = json.loads(
        run(sketch("sections:\n  wheel: {published: {first_mode: 10.07 Hz}}"), "--json").output
    )
    mode = next(figure for figure in found["figures"] if figure["name"] == "first_mode")
    assert [mode[key] for key in ("computed", "published", "simulated")] == pytest.approx(
        [10.07] * 3, rel=2e-3
    )
    assert (found["format"], found["tally"]["agrees"], mode["verdict"]) == (1, 1, "agrees")
    assert not list(tmp_path.glob("*.html"))


@pytest.mark.parametrize(("published", "status"), [(100, 0), (90, 1)])
def test_check_fails_on_a_figure_that_differs(sketch, published, status):
    folder = sketch(f"sections:\n  wheel: {{published: {{reduction: {published}}}}}")
    assert run(folder, "--json", "--check").exit_code == status


def test_the_pages_folder_need_not_exist_yet(sketch, tmp_path):
    run(sketch(plant="format: 1\nparts: {}\n"), "-o", f"{tmp_path}/out/")
    assert (tmp_path / "out" / "sketch-report.html").is_file()


def test_a_page_that_cannot_be_written_is_an_error(sketch):
    folder = sketch(plant="format: 1\nparts: {}\n")
    with pytest.raises(InputError, match="cannot be written"):
        run(folder, "-o", folder / "plant.yaml" / "page.html")


def test_a_wrong_dimension_in_the_plant_is_an_error_with_no_traceback(sketch):
    done = command("twin", "report", sketch(replace=("module: 1", "module: 56 kip")))
    assert (done.returncode, done.stdout) == (1, "")
    assert "plant.yaml:11:49: error: module: 56 kip is a force, and this needs a length (mm)" in done.stderr
    assert "Traceback" not in done.stderr
