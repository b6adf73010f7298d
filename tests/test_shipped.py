"""The configs, the stored run and the docs' examples."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from figure_checks import assert_clear, laid_out
from support import ROOT, rdr, rdr_json
from synthetic import zeroed

import rdr_cli
from rdr_cli.analysis.report import check
from rdr_cli.catalog import catalog
from rdr_cli.config.sources import find_configs

FIGURES = sorted(path.stem for path in (ROOT / "configs").glob("*.yaml"))
STUDIES = find_configs([ROOT / "experiments"])
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def test_the_stored_run_is_whole_current_and_keeps_its_claims():
    shutil.copytree(ROOT / "results/paper", "paper", ignore=shutil.ignore_patterns("figures"))
    assert sorted(path.stem for path in Path("paper").iterdir()) == FIGURES
    assert len(FIGURES) == 9
    assert rdr("run", ROOT / "configs", "--out", "paper", "-j", 1).stdout.count("nothing to compute") == 9
    for path in Path("paper").iterdir():
        assert path.read_bytes() == (ROOT / "results/paper" / path.name).read_bytes(), "run `make stored`"
    assert rdr_json("check", "paper")["verdict"] == "pass"


@pytest.mark.parametrize("name", FIGURES)
def test_the_stored_trials_are_those_of_todays_code(name):
    stored, fresh = (
        rdr_cli.load(ROOT / f"results/paper/{name}.npz"),
        rdr_cli.run(name, None, trials=2, jobs=1),
    )
    for measure, values in fresh.arrays.items():
        np.testing.assert_allclose(values, stored.arrays[measure][:, :2], rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.stem)
def test_each_study_runs_and_gives_its_claims_reasons(path):
    result = rdr_cli.run(path, None, trials=1, jobs=1)
    assert result.complete, result.failures
    assert result.curves
    assert_clear(laid_out(result))
    assert result.claims
    assert all(claim.statement and claim.reason for claim in result.claims)
    trials = (
        yaml.safe_load(path.read_text(encoding="utf-8")).get("trials", 100) if result.layout["random"] else 1
    )
    assert check(zeroed(result, trials))["verdict"] == "fail", "its claims hold for measurements of zero"


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "(?:yaml|python)") and page.stem != "tutorial"],
    ids=lambda page: page.name,
)
def test_the_docs_examples_run(page):
    """A Python block that starts with a file's name is a plug-in for that page's configs."""
    shutil.copytree(ROOT / "experiments/data", "data")
    plugins = []
    for code in blocks(page, "python"):
        if named := re.match(r"# (\w+\.py)\n", code):
            plugins.append(Path(named[1]))
            plugins[-1].write_text(code, encoding="utf-8")
        else:
            exec(code, {})
    for number, config in enumerate(blocks(page, "yaml")):
        Path(f"{number}.yaml").write_text(config, encoding="utf-8")
        assert rdr_cli.run(f"{number}.yaml", trials=2, jobs=1, plugins=plugins).complete


def test_the_tutorials_commands_run():
    page = ROOT / "docs/tutorial.md"
    for text in blocks(page, "(?:yaml|python)"):
        Path(text.split()[1]).write_text(text, encoding="utf-8")
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line)
        assert program == "rdr"
        rdr(*arguments, *["-j", 1] * (arguments[0] == "run"))
    named = re.findall(r"`([\w/]+\.(?:png|pdf|html|csv))`", page.read_text(encoding="utf-8"))
    assert len(named) >= 4 and all(Path(name).stat().st_size for name in named)


def test_the_docs_name_everything_and_their_links_lead_somewhere():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = [name for entries in catalog().registries for name in entries] + [path.stem for path in STUDIES]
    assert [name for name in names if f"`{name}`" not in manual] == []
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
