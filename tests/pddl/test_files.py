"""Files and folders as people save them."""

import codecs
import unicodedata

import pytest
from relay import DOMAIN, PLAN, PROBLEM, PUBLIC_AGENTS, task, texts, write

from mabfws._errors import InputError
from mabfws._pddl.loading import load, load_factor, load_texts
from mabfws._pddl.writing import write_factor
from mabfws._plans.text import read_plan
from mabfws._plans.validate import validate

ACCENTS = {"hub": "café"}
SAVINGS = {
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{
        name: lambda text, name=name: text.encode(name) for name in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
    },
    "utf-16-be with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "upper case": lambda text: text.upper().encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: f"; a (comment\n{text}".replace("\n", "\r").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "word's dashes": lambda text: text.replace(" - ", " \u2013 ").encode(),
    "tight": lambda text: text.replace(" - ", " -").replace(") (", ")(").replace(" ?", "?").encode(),
    "a comment in another code page": lambda text: "; привет (\n".encode("cp1251") + text.encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_any_ordinary_saving_gives_the_same_task_and_plan(saving, tmp_path):
    files = {**texts(ACCENTS), "plan": PLAN.replace("hub", "café")}
    domain, problem, plan = write(tmp_path, {name: SAVINGS[saving](text) for name, text in files.items()})
    loaded = load(domain, problem)
    assert loaded.factors == task(ACCENTS).factors
    assert validate(loaded, read_plan(plan)) == 7
    assert bool(loaded.warnings) == (saving == "cp1252")


def test_one_word_in_a_legacy_code_page_leaves_its_line_in_utf8():
    files = {name: text.encode() for name, text in texts(ACCENTS).items()}
    files["problem.pddl"] = files["problem.pddl"].replace("café".encode(), "café".encode("cp1252"), 2)
    assert load_texts(files).factors == task(ACCENTS).factors


def test_an_error_says_when_the_code_page_was_a_guess():
    files = texts({"(path red hub west)": "(path red хаб west)"})
    with pytest.raises(InputError, match=r"problem\.pddl:6: not UTF-8"):
        load_texts({name: text.encode("cp1251") for name, text in files.items()})


def test_domain_and_problem_come_in_either_order_or_as_a_folder(tmp_path):
    domain, problem = write(tmp_path / "my tâsk", {"a.PDDL": DOMAIN, "b.pddl": PROBLEM})
    assert load(problem, domain) == load(domain.parent) == task()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\3\4\0\0x", "not a text file"),
        (PLAN, "expected '\\(define"),
        (DOMAIN, "2 domains and 0"),
    ],
)
def test_a_file_that_is_no_problem(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(*write(tmp_path, {"domain.pddl": DOMAIN, "problem.pddl": content}))


def test_a_missing_file_and_an_empty_folder(tmp_path):
    with pytest.raises(InputError, match=r"gone\.pddl: No such file"):
        load(tmp_path / "gone.pddl", tmp_path / "too.pddl")
    with pytest.raises(InputError, match="no PDDL files"):
        load(tmp_path)


def factored(*edits, pattern="{kind}-{agent}.pddl"):
    return {
        pattern.format(kind=kind, agent=factor.agent): text
        for factor in task(*edits).factors
        for kind, text in zip(("domain", "problem"), write_factor(factor), strict=True)
    }


@pytest.mark.parametrize("pattern", ["{kind}-{agent}.pddl", "{agent}_{kind}.pddl", "{kind}_{agent}.pddl.txt"])
def test_factors_are_found_among_stray_files(pattern, tmp_path):
    strays = {"README.md": "hi", ".DS_Store": b"\0\1", "._domain-red.pddl": b"\0\5", "plan.pddl": PLAN}
    strays |= {"domain-red.pddl~": DOMAIN, "problem-red.pddl.bak": "", **texts()}
    write(tmp_path, factored(pattern=pattern) | strays)
    (tmp_path / "old.pddl").mkdir()
    assert [factor.agent for factor in load(tmp_path).factors] == ["blue", "red"]


def test_factors_may_have_a_folder_each_or_share_a_domain(tmp_path):
    files = factored()
    for agent in ("red", "blue"):
        write(tmp_path / agent, {f"{kind}.pddl": files[f"{kind}-{agent}.pddl"] for kind in ("domain", "problem")})
    assert load(tmp_path) == load_texts(files)
    files["domain.pddl"] = files.pop("domain-red.pddl")
    del files["domain-blue.pddl"]
    assert load(tmp_path) == load_texts(files)


def test_a_folder_of_several_tasks_is_not_one_task():
    with pytest.raises(InputError, match="holds several tasks"):
        load_texts({"domain.pddl": DOMAIN, "p01.pddl": PROBLEM, "p02.pddl": PROBLEM})


@pytest.mark.parametrize("kind", ["domain", "problem"])
def test_half_a_factor_is_missing(kind):
    files = factored()
    del files[f"{kind}-red.pddl"]
    with pytest.raises(InputError, match=f"'red' has no {kind} file; add {kind}-red.pddl"):
        load_texts(files)


def test_a_whole_factor_is_missing():
    files = factored(PUBLIC_AGENTS, {"blue - courier": "blue green - courier"})
    files = {name: text for name, text in files.items() if "green" not in name}
    assert "'green' is a 'courier' like agent 'blue', but has no factor" in load_texts(files).warnings[0]
    assert "the factor of 'red' alone" in load_texts({n: t for n, t in files.items() if "red" in n}).warnings[0]


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"(lies box west)": "(not (lies box west))"}, "is false at first for 'red', but true for 'blue' at"),
        ({"(lies ?p - parcel ?l - place)\n    (:private": "(:private (lies ?p - parcel ?l - place)"},
         "predicate 'lies' is private to 'red', but public for 'blue'"),
        ({"(lies ?p - parcel": "(lies ?c ?p - object", "(lies ?p ?l)": "(lies ?c ?p ?l)", "(lies box": "(lies red box"},
         "'lies' has 3 arguments for 'red', but 2 for 'blue'"),
        ({"box - parcel": "box - parcel blue - courier"}, "object 'blue' is public for 'red', but private to 'blue'"),
        ({"east - place": "east - parcel", "(lies box east)": ""}, "'east' has type 'parcel' for 'red', but 'place'"),
    ],
)  # fmt: skip
def test_factors_that_contradict_each_other(edits, message):
    files = factored()
    for old, new in edits.items():
        files |= {name: text.replace(old, new) for name, text in files.items() if "red" in name}
    with pytest.raises(InputError, match=message):
        load_texts(files)


def test_an_owner_loads_its_own_files(tmp_path):
    files = factored()
    write(tmp_path, files)
    assert (
        load_factor(tmp_path / "problem-red.pddl", tmp_path / "domain-red.pddl", "Red") == load_texts(files).factors[1]
    )
