"""What is released stays: names, parameters, options and JSON keys.

Run this file as a script to add what is new to surface.txt. It never removes a line.
"""

import contextlib
import dataclasses
import importlib.util
import inspect
import io
import json
import pkgutil
import re
import shlex
import typing
from pathlib import Path

import typer

import polystrain as ps
from polystrain.cli.application import application
from polystrain.cli.main import EVERY_VERB, run

RECORD = Path(__file__).with_name("surface.txt")
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
COMMANDS = """
materials
materials ferrite --wavelength Cr
moduli zirconium --model all --p-mean 0 --uvw 101 --direction x
moduli copper --uvw 011 --across 100
moduli rolled-sheet.toml
grain two-phase.toml --stress 100 --model self-consistent --hkl 211 --phase ferrite
grain zirconium --stress 100 --temperature-change 10 --about x
grain copper --stress 100 --ipf
grain alpha-Ti --texture titanium.ctf --stress 100 --map
strain two-phase.toml --stress 100 --hkl 200 --wavelength Cr
dec ferrite --wavelength Cr
dec rolled-sheet.toml --hkl 211 --wavelength Cr
stress ground-steel.csv --material ferrite --hkl 211 --wavelength Cr --model all --residuals
stress titanium-map.csv --material alpha-Ti --state plane --d0 cell --d0-error 0.0001
stress duplex.csv --material duplex.toml --geometry chi --state plane --by-phase
stress film.csv --material Ni --wavelength Cu --geometry omega --state equibiaxial --d0 fit-cell
stress peened.csv --s1 -1.27 --half-s2 5.8 --wavelength Cr --geometry omega --state equibiaxial \
    --removal plate:4mm
stress ground.xrdml --material ferrite --state plane --d0-file powder.xrdml --method all
stress ground.xrdml --material ferrite --state plane --leave-out 5
peaks ground.xrdml --material ferrite --method all
texture poles.uxd --material ferrite
fit tension.csv --material steel-316
stress stretched.csv --material ferrite --state plane --slip bcc-110:100 --prior e11=1%
deform steel-316 --slip fcc:90 --stage e11=0.5% --hkl 200 --grains 50
deform steel-316 --slip fcc:90 --stage e11=0.5% --hkl 200 --grains 50 --table grains
deform steel-316 --slip fcc:90,40,1500,300 --curve insitu-curve.csv --measured insitu-peaks.csv \
    --hkl 200 --fit --free tau0,theta0 --grains 50 --step-tolerance 0.01
fullfield two-phase.toml --stress 100 --size 9 --grains 20 --hkl 200
fullfield copper --stress 100 --size 9 --grains 20 --hkl 200 --table grain_means
"""


def parameters(name, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name.startswith("_") or each.name == "self":
            continue
        if each.kind is each.VAR_KEYWORD:
            annotation = each.annotation
            if isinstance(annotation, str):
                annotation = eval(annotation, function.__globals__)
            for group in typing.get_args(annotation):
                yield from (f"{name}({key}=)" for key in group.__annotations__)
            continue
        yield f"{name}({each.name}=)"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{name}({each.name} at {position})"
        if each.default is not each.empty:
            yield f"{name}({each.name} may be left out)"


def members(name, kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    own = [key for base in kind.__mro__ if "polystrain" in base.__module__ for key in vars(base)]
    for key in {*fields, *own, *inspect.get_annotations(kind)}:
        if not key.startswith("_"):
            yield f"{name}.{key}"
            if inspect.isroutine(member := getattr(kind, key, None)) and callable(member):
                yield from parameters(f"{name}.{key}", member)


def python_surface():
    parts = ps.Bounds, ps.Conductivities, ps.Field, ps.Means, ps.SampledPeak, ps.Sin2Psi
    results = ps.Solution, ps.Distribution, ps.StressFit, ps.ConstantsFit, ps.FullField, ps.Summary
    results += ps.Deformation, ps.HardeningFit
    made_for_the_user = *parts, *results, ps.EbsdMap, ps.MapPhase, ps.Peak, ps.PeakFit
    for name in ps.__all__:
        yield name
        value = getattr(ps, name)
        if inspect.isfunction(value):
            yield from parameters(name, value)
        elif inspect.isclass(value) and not issubclass(value, Exception):
            yield from members(f"result {name}" if value in parts else name, value)
            if value not in made_for_the_user:
                yield from parameters(name, value.__init__)


def options():
    for verb, command in typer.main.get_command(application(EVERY_VERB)).commands.items():
        for parameter in command.params:
            flags = [*parameter.opts, *parameter.secondary_opts]
            yield from (f"polystrain {verb} {flag}" for flag in flags if flag.startswith("-"))


def json_keys():
    for command in COMMANDS.strip().splitlines():
        with contextlib.chdir(EXAMPLES), contextlib.redirect_stdout(io.StringIO()) as printed:
            assert run([*shlex.split(command), "--json"]) == 0, command
        verb = command.split()[0]
        for key, value in json.loads(printed.getvalue()).items():
            yield f"json {verb} {key}"
            if isinstance(value, list) and value and isinstance(value[0], dict):
                yield from (f"json {verb} {key}.{column}" for column in value[0])


def surface():
    return {*python_surface(), *options(), *json_keys()}


def recorded():
    return set(RECORD.read_text("utf-8").splitlines())


def test_the_surface_is_the_recorded_one():
    present = surface()
    assert sorted(recorded() - present) == [], "these are released, and must stay"
    assert sorted(present - recorded()) == [], "these are new: run this file as a script"


def test_the_type_of_every_result_is_public():
    ours = set()
    for module in pkgutil.walk_packages(ps.__path__, "polystrain."):
        source = Path(importlib.util.find_spec(module.name).origin).read_text("utf-8")
        ours |= set(re.findall(r"(?m)^class (\w+)", source))
    returned = []
    for value in (getattr(ps, name) for name in ps.__all__):
        members = vars(value) if inspect.isclass(value) else {"itself": value}
        fields = inspect.get_annotations(value) if inspect.isclass(value) else {}
        returned += [kind for name, kind in fields.items() if not name.startswith("_")]
        for member in (each for name, each in members.items() if not name.startswith("_")):
            function = getattr(member, "fget", None) or getattr(member, "func", member)
            returned.append(getattr(function, "__annotations__", {}).get("return"))
    named = set(re.findall(r"\w+", str(returned))) & ours
    assert {"Bounds", "Sin2Psi", "MapPhase"} <= named <= set(ps.__all__)


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | surface())), "utf-8")
