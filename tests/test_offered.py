"""What `import upstroke` offers, and what the release offered before it."""

import doctest
import importlib
import inspect

import pytest

import upstroke

OFFERED = {
    name: thing
    for module in (upstroke, upstroke.circulation)
    for name in module.__all__
    if inspect.isclass(thing := getattr(module, name)) or inspect.isfunction(thing)
}
RELEASED = {
    "core": "Analysis Channel Correction InputError Recording Settings Subject analyze "
    "join_in_turn read_recording",
    "core.circulation": "Baseline Estimate Reading at_tilt from_analysis from_readings "
    "reference_adult",
    "core.ppg": "WindowStream",
    "device.simulator": "SimulatedPerson simulate truth",
}
IN_RELEASED_EXAMPLES = {
    "core.clinical": "Distances",
    "core.records": "CuffReading Patient Records Visit",
    "device.acquisition": "Acquisition",
    "device.connection": "Connection",
}


@pytest.mark.parametrize("module", RELEASED)
def test_the_released_imports_give_the_same_things(module):
    for name in RELEASED[module].split():
        assert getattr(importlib.import_module(module), name) is OFFERED[name]


@pytest.mark.parametrize("module", IN_RELEASED_EXAMPLES)
def test_the_names_in_released_examples_are_still_there(module):
    for name in IN_RELEASED_EXAMPLES[module].split():
        assert inspect.isclass(getattr(importlib.import_module(module), name))


@pytest.mark.parametrize("name", [*OFFERED, "upstroke"])
def test_each_offered_name_has_an_example_that_works(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(OFFERED.get(name, upstroke))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted
    assert not outcome.failed
