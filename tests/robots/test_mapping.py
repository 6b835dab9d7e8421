"""Mistakes in a mapping are named at start."""

import json
import re

import hospital
import pytest
from docs.pages import FENCED
from mabfws_agent.vocabulary import vocabulary_of
from support import ROOT, mabfws

from mabfws import InputError
from mabfws._fleet.json_file import parse_json
from mabfws._service.vehicles import vocabulary_from_proto
from mabfws._vda5050.mapping_file import mapping_of
from mabfws._vda5050.model_check import misfits

TEXT = hospital.demo.mapping_path("mule").read_text()


def mistakes_in(text, vendor="mule"):
    try:
        mapping = mapping_of(parse_json(text, "robots.json"), "robots.json")
    except InputError as error:
        return str(error).splitlines()
    return list(misfits(mapping, vocabulary_from_proto(vocabulary_of(hospital.models()[vendor]))))


@pytest.mark.parametrize("vendor", hospital.demo.VENDORS)
def test_the_examples_fit_their_models_in_any_letter_case(vendor):
    text = hospital.demo.mapping_path(vendor).read_text()
    assert (
        mistakes_in(text, vendor)
        == mistakes_in(re.sub(r"\?robot|drive|hatch|\w+1\b", lambda m: m[0].upper(), text), vendor)
        == []
    )


def test_the_manuals_mapping_can_be_read():
    (text,) = (each[2] for each in FENCED.finditer((ROOT / "docs/robots.md").read_text()) if each[1] == "json")
    assert mapping_of(json.loads(text), "").rules["recharge"].until == 95


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"serial": "M-002"', '"seral": "M-002"', "robots.mule2: unknown key 'seral'; did you mean 'serial'?"),
        ("M-002", "M-001", "'mule1' and 'mule2' are both mulework/M-001"),
        ("M-002", "M/2", "robots.mule2.serial: can have only letters"),
        ('"mulework"', '"mule+work"', "robots.mule1.manufacturer: cannot have"),
        ('"mule2"', '"mule1"', "robots: has 'mule1' twice"),
        ('"mule2"', '"Mule1"', "letter case does not count"),
        ('"mule2"', '"mule3"', "robots: lacks the model's robot 'mule2'"),
        ('"kitchen"', '"kitchin"', "places: the model has no place 'kitchin'; did you mean 'kitchen'?"),
        ('"N2"', '"N1"', "'stores' and 'kitchen' are both the node N1"),
        ('"x": 0,', '"x": "0",', "places.stores.x: must be a number"),
        ('"x": 0,', '"x": NaN,', "places.stores.x: must be a number"),
        ('"x": 0,', "", "places.stores: needs 'x'"),
        (', "full": 1000', "", "'full', the model's value for a full battery, goes with 'battery'"),
        ("(drive ?robot ?from ?to)", "drive", "must be named like"),
        ("(drive ?robot ?from ?to)", "(drive ?r ?from ?to)", "needs ?robot"),
        ("(drive ?robot ?from ?to)", "(drive ?robot ?from ?goal)", "a move needs both"),
        ("(drive ?robot ?from ?to)", "(drive ?robot ?from ?to ?how)", "'drive' has 3 arguments in the model"),
        ("(drive ?robot ?from ?to)", "(go ?robot ?from ?to)", "lacks the model's action 'drive' (robot place place)"),
        ("(drive ?robot ?from ?to)", "(drive ?from ?robot ?to)", "robots: lacks the model's place or robot"),
        ('"loadId": "?order"', '"loadId": "?ordr"', "unknown variable '?ordr'; did you mean '?order'?"),
        ('"action": "pick"', '"action": "pick", "until": 80', "'until' is for the action startCharging"),
        (
            "(stands ?robot ?place)",
            "(stand ?robot ?place)",
            "position: the model has no 'stand'; did you mean 'stands'?",
        ),
        ("(stands ?robot ?place)", "(stands ?robot)", "position: must be like"),
        (
            '"position"',
            '"errors": {"x": {"observed": "(not (free ?a ?lift))"}}, "position"',
            "no step has the variable '?a'",
        ),
        ('"position"', '"errors": {"x": {"observed": "(not (free))"}}, "position"', "'free' has 1 arguments"),
        ('"position"', '"edges": {"hall": "E1"}, "position"', "edges.hall: must be two of the places"),
        ('"position"', '"topic": "uagv/#", "position"', "topic: must be like"),
        ('"steps"', '"step"', "needs 'steps'"),
        (TEXT, "[]", "must be an object"),
    ],
)
def test_a_mistake_is_named(old, new, said):
    assert said in "\n".join(mistakes_in(TEXT.replace(old, new, 1)))


def test_the_command_checks_the_file_against_its_agent_and_refuses_bad_flags(tmp_path, services):
    flags, path = services("mule", "swift").flags("mule"), hospital.demo.mapping_path
    fitting = mabfws("vda5050", path("mule"), *flags, "--check")
    assert fitting.returncode == 0 and "fits the agent's model" in fitting.stdout
    refused = mabfws("vda5050", path("swift"), *flags)
    assert refused.returncode == 31 and "robots-swift.json: robots: the model has no robot 'swift1'" in refused.stderr
    (tmp_path / "junk").write_text("secret")
    for words, said in {
        ("--hook", "no-such-program now"): "cannot run 'no-such-program'",
        ("--broker-ca", tmp_path / "junk"): "is no certificate",
        ("--broker-password-file", tmp_path / "junk"): "needs --broker-user",
    }.items():
        refused = mabfws("vda5050", path("mule"), *flags, *words)
        assert refused.returncode == 31 and said in refused.stderr
