import base64
import shlex
from html.parser import HTMLParser
from pathlib import Path

import pytest
import yaml
from support import ROOT, assert_same_trials, experiment, rdr, run

from rdr_cli import __version__, load
from rdr_cli.analysis.recipe import config_of
from rdr_cli.analysis.report import check
from rdr_cli.config.nodes import read_yaml
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import bundled
from rdr_cli.figures.page import fragment
from rdr_cli.runner.describe import describe

MARKUP = "<i title='\"'>a & b"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def test_the_page_keeps_words_as_text_and_its_recipe_makes_the_result():
    claim = {
        "kind": "bound",
        "value": -1,
        "side": "upper",
        "tolerance": 0,
        "statement": MARKUP,
        "reason": MARKUP,
    }
    ensembles = [{"name": "student_t", "dof": [3, 4], "label": MARKUP}]
    result = run(out="stored", name=MARKUP, title=MARKUP, ensembles=ensembles, claims=[claim], seed=3)
    rdr("report", "stored", "--out", "pages/all.html")
    page = Page(Path("pages/all.html").read_text(encoding="utf-8"))
    assert not [tag for tag, _ in page.tags if tag in ("i", "script", "link")]
    assert {MARKUP, f"stored/{MARKUP}.npz", check(result)["verdict"]} <= set(page.texts)
    (image,) = (attributes for tag, attributes in page.tags if tag == "img")
    assert image["alt"] == MARKUP
    assert base64.b64decode(image["src"].removeprefix("data:image/png;base64,")).startswith(b"\x89PNG")
    assert all(attributes["href"].startswith("#") for _, attributes in page.tags if "href" in attributes)
    assert any(text.startswith(f"rdr {__version__}, ") for text in page.texts)

    Path(f"{MARKUP}.yaml").write_text(next(text for text in page.texts if "\nproblem: " in text))
    command = next(text for text in page.texts if text.startswith("rdr run")).split("\n")[0]
    rdr(*shlex.split(command)[1:], "-j", 1)
    assert_same_trials(load(f"results/{MARKUP}.npz"), result)


def test_a_bad_file_is_named_and_the_rest_is_reported():
    run(out=".", name="good", trials=1)
    Path("bad.npz").write_text("no")
    rdr("report", "good.npz", "bad.npz", code=2)
    assert "Left out: bad.npz" in Path("report.html").read_text(encoding="utf-8")
    assert ".html" in rdr("report", "good.npz", "--out", "good.npz", code=2).stderr
    assert "<img" in fragment(load("good.npz"))


@pytest.mark.parametrize(
    "path",
    [p for p in bundled().values() if p.parent.name not in ("large", "plugins")],
    ids=lambda path: path.stem,
)
def test_the_shown_config_reads_back_as_the_same_experiment(path, monkeypatch):
    monkeypatch.chdir(ROOT / "experiments/data")
    stored = describe(read_experiment(read_yaml(path), "test"), with_theory=False)
    again = describe(experiment(yaml.safe_load(yaml.safe_dump(config_of(stored)))), with_theory=False)
    assert again.fingerprint == stored.fingerprint
    assert all(again.config[key] == stored.config[key] for key in ("claims", "plot", "trials", "title"))
