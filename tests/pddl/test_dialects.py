"""Plain PDDL with inferred privacy, and FMAP's dialect."""

import pytest
from relay import fmap, texts
from support import EXAMPLES

from mabfws._errors import InputError, UnsupportedError
from mabfws._pddl.loading import load, load_texts, parse_factor
from mabfws._pddl.writing import write_factor
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.validate import validate
from mabfws._result import Step

WAREHOUSE = EXAMPLES / "warehouse"


def steps(text):
    return [Step("", words[0], tuple(words[1:])) for words in map(str.split, text.split(","))]


def warehouse(old="", new="", agents=("robot",)):
    return load_texts({path.name: path.read_text().replace(old, new) for path in WAREHOUSE.glob("*.pddl")}, agents)


def test_plain_pddl_is_one_agent():
    (factor,) = load(WAREHOUSE).factors
    assert (factor.agent, len(factor.actions)) == ("agent", 3)


def test_a_fact_is_private_if_only_one_agents_actions_use_it():
    for inner in (factor := warehouse().factors[0], parse_factor(*write_factor(factor), "inner")):
        assert inner.private_predicates == {"at", "rail", "holds"}
        assert inner.private_objects == {"inner", "cellar", "aisle"}
        assert not inner.is_private(("stored", "apples", "middle"))
        assert not inner.is_private(("stored", "apples", "dock"))
        assert not {"outer", "ramp"} & set(" ".join(write_factor(inner)).replace(")", " ").split())


def test_single_facts_are_private_where_their_objects_are_not():
    inner, outer = warehouse("(forall (?c - crate) (stored ?c dock))", "(stored apples dock)").factors
    assert outer.private_facts == {("stored", "pears", "dock")}
    assert parse_factor(*write_factor(outer), "outer").private_facts == outer.private_facts
    assert not inner.private_facts


def test_the_first_of_several_agent_parameters_acts_and_anyone_does_an_action_with_none():
    extra = """(:action call :parameters (?b - bay ?r ?s - robot) :precondition (and (at ?r ?b) (at ?s ?b)))
               (:action rest :parameters (?c - crate)) (:action lift"""
    for factor in warehouse("(:action lift", extra).factors:
        actions = {action.name: action for action in factor.actions}
        assert [len(factor.objects_of[p.type]) for p in actions["call"].parameters[1:]] == [1, 2]
        assert "rest" in actions
        assert not factor.is_private(("at", "inner", "middle"))
        assert factor.is_private(("at", "inner", "cellar")) == (factor.agent == "inner")


def test_an_untyped_domain_names_its_agents_by_a_predicate():
    files = {
        "d": "(define (domain d) (:predicates (bot ?b) (on ?x)) "
        "(:action flip :parameters (?x ?b) :precondition (bot ?b) :effect (on ?x)))",
        "p": "(define (problem p) (:objects a b lamp) (:init (bot a) (bot b)) (:goal (on lamp)))",
    }
    for factor, agent in zip(load_texts(files, ["Bot"]).factors, "ab", strict=True):
        assert factor.objects_of[factor.actions[0].parameters[1].type] == (agent,)


def test_wrong_uses_of_agent_types():
    with pytest.raises(InputError, match=r"--agents names 'robots', which is no type.*did you mean 'robot'"):
        warehouse(agents=["robots"])
    with pytest.raises(InputError, match="this task names its own agents"):
        load_texts(texts(), ["courier"])


RELAY = """take box west red, walk red west hub, leave box hub red,
           walk blue east hub, take box hub blue, walk blue hub east, leave box east blue"""


def test_fmap_keeps_private_what_is_not_shared():
    loaded = load_texts(fmap())
    assert [factor.agent for factor in loaded.factors] == ["blue", "red"]
    assert loaded.factors[0].private_predicates == {"myagent", "at", "paths"}
    assert not loaded.warnings
    assert validate(loaded, steps(RELAY)) == 7


def test_an_assignment_replaces_the_old_value():
    files = fmap()
    with pytest.raises(InvalidPlan, match=r"\(at red west\) does not hold"):
        validate(load_texts(files), steps("walk red west hub, take box west red"))
    files["DomainRelay.pddl"] = files["DomainRelay.pddl"].replace("(= (at ?c) ?a) ", "")
    with pytest.raises(InvalidPlan, match=r"\(at red west\) does not hold"):
        validate(load_texts(files), steps("walk red west hub, take box west red"))


def test_sharing_with_some_agents_is_sharing_with_all_and_says_so():
    loaded = load_texts(fmap("((pos ?p - parcel) - (either place courier)) - blue", ("red", "blue", "green")))
    assert not any(factor.is_private(("pos", "box", "hub")) for factor in loaded.factors)
    assert any("'red' does not share 'pos' with green" in warning for warning in loaded.warnings)


def test_sharing_part_of_a_predicate():
    files = {n: t.replace("box - parcel", "box pen - parcel") for n, t in fmap("((pos ?p - parcel) - place)").items()}
    assert load_texts(files).factors[0].private_facts == {("pos", "pen", "red"), ("pos", "pen", "blue")}
    files["DomainRelay.pddl"] = files["DomainRelay.pddl"].replace("(= (pos ?p) ?c)", "")
    with pytest.raises(UnsupportedError, match="whose old value may be private to 'red'"):
        load_texts(files)


def test_fmap_agents_that_are_missing_or_disagree():
    files = fmap()
    with pytest.raises(InputError, match="shares this with 'blue', whose problem file is missing"):
        load_texts({name: text for name, text in files.items() if "blue" not in name})
    files["ProblemRelayred.pddl"] = files["ProblemRelayred.pddl"].replace("(pos box) west", "(pos box) hub")
    with pytest.raises(InputError, match=r"\(pos box\) is 'hub' for 'red', but 'west' for 'blue'"):
        load_texts(files)


def test_fmap_domains_go_to_agents_by_the_type_in_their_names():
    files = {name: text.replace("red blue - courier", "red - van blue - bike") for name, text in fmap().items()}
    domain = files.pop("DomainRelay.pddl").replace("courier - agent", "courier - agent van bike - courier")
    files |= {"DomainRelayVan.pddl": domain.replace("Walk", "Drive"), "DomainRelayOthers.pddl": domain}
    assert [factor.actions[0].name for factor in load_texts(files).factors] == ["walk", "drive"]


def test_fmap_domains_go_to_agents_by_the_type_of_my_agent():
    files = {name: text.replace("red blue - courier", "red - van blue - bike") for name, text in fmap().items()}
    domain = files.pop("DomainRelay.pddl").replace("courier - agent", "van bike - (either courier agent)")
    for name, kind in (("DomainA.pddl", "van"), ("DomainB.pddl", "bike")):
        files[name] = domain.replace("?c - courier", f"?c - {kind}").replace("Walk", f"{kind}-go")
    assert [factor.actions[0].name for factor in load_texts(files).factors] == ["bike-go", "van-go"]
    files["ProblemRelayred.pddl"] = files["ProblemRelayred.pddl"].replace("(myAgent", "(myAgnt")
    with pytest.raises(InputError, match="unknown predicate 'myagnt'"):
        load_texts(files)
