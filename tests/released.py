"""What a release promises: its values for a seed, and its interface.

`python tests/released.py COMMIT > tests/release/COMMIT.json`, with that release installed, writes its record.
"""

import inspect
import json
import sys
import tempfile
from pathlib import Path

import own_objects
import yaml
from click.testing import CliRunner

import rdr_cli
from rdr_cli.catalog import catalog
from rdr_cli.cli import rdr
from rdr_cli.plugins import gather

TESTS = Path(__file__).resolve().parent
EXPERIMENTS = TESTS.parent / "experiments"
RELEASES = ["9aa9bb5", "706d721"]


def _cases(release):
    text = (TESTS / f"release/{release}.yaml").read_text(encoding="utf-8")
    for path in (EXPERIMENTS / "data").iterdir():
        text = text.replace(path.name, json.dumps(str(path)))
    file = yaml.safe_load(text)
    return {
        name: {key: value for key, value in (file["defaults"] | case).items() if value is not None}
        for name, case in file["cases"].items()
    }


CASES = {name: case for release in RELEASES for name, case in _cases(release).items()}


def plugins_of(name):
    if name == "plug_in":
        return [EXPERIMENTS / "plugins/total_variation.py"]
    return own_objects.ALL if name.startswith("own_") else []


def run_case(name, out=None, **changes):
    return rdr_cli.run(CASES[name] | changes, out, name=name, jobs=1, quiet=True, plugins=plugins_of(name))


def record(name):
    with tempfile.TemporaryDirectory() as out:
        result = run_case(name, out)
        assert result.complete, result.failures
        exports = [
            CliRunner().invoke(rdr, ["export", f"{out}/{name}.npz", *flags]).stdout
            for flags in ([], ["--per-trial"], ["--transitions"])
        ]
    return {
        "axes": list(result.sweep),
        "columns": [text.splitlines()[0].split(",") for text in exports if text],
        "values": {
            measure: {label: _short(result.values(measure, label)) for label in result.ensembles}
            for measure in result.measures
        },
        "theory": {measure: _short(result.theory(measure)) for measure in result.measures},
        "identity": result.fingerprint,
    }


def _short(values):
    return " ".join(f"{value:.10g}" for value in values.ravel())


def interface():
    flags = {
        name: sorted(flag for option in command.params for flag in option.opts if flag.startswith("-"))
        for name, command in rdr.commands.items()
    }
    public = {name: getattr(rdr_cli, name) for name in rdr_cli.__all__}
    public |= {f"Result.{name}": getattr(rdr_cli.Result, name) for name in ("values", "mean", "theory")}
    public |= {
        f"Result.{name}": getattr(rdr_cli.Result, name) for name in ("to_frame", "transitions", "plot")
    }
    known = catalog()
    return {
        "names": sorted(rdr_cli.__all__),
        "flags": flags,
        "arguments": {
            name: list(inspect.signature(each).parameters)
            for name, each in public.items()
            if inspect.isfunction(each) or name == "Parameter"
        },
        "catalog": {
            kind: sorted(getattr(known, kind)) for kind in ("problems", "sets", "ensembles", "algorithms")
        },
        "hashes": {plugin.name: plugin.sha256 for plugin in gather(own_objects.ALL)},
    }


if __name__ == "__main__":
    names = [name for release in RELEASES[: RELEASES.index(sys.argv[1]) + 1] for name in _cases(release)]
    print(json.dumps(interface() | {"cases": {name: record(name) for name in names}}, indent=1))
