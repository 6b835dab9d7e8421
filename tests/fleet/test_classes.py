"""Models that are built with `mabfws.fleet`."""

from array import array
from decimal import Decimal

import pytest

import mabfws
from mabfws._fleet.loading import fleet_task
from mabfws.fleet import Job, Matrix, Owner, Shipment, Stop, Vehicle

VAN = Vehicle(1, start=(9, 48))


def test_any_collection_and_any_kind_of_number_will_do():
    van = Vehicle("van", start_index=0, end_index=0, capacity=[0.3], skills={"lift"}, shift=[0, 100], fixed=Decimal(2))
    jobs = (Job(Stop(n, index=1, windows=[[5, 9]]), delivery=[n / 10], skills=["lift"]) for n in (1, 2))
    result = mabfws.solve(
        Owner("a", [van], jobs, matrices={"car": Matrix([range(0, 8, 4), (3.0, 0)])}), in_process=True
    )
    assert (result.status, result.cost, result.routes[0].visits[0].load) == ("solved", 9, (0.3,))


def test_a_matrix_keeps_no_python_numbers():
    assert Matrix([[0, 1], [2, 0]]).durations == array("I", [0, 1, 2, 0])
    with pytest.raises(mabfws.InputError, match=r"distances\[0\]\[1\]: expected a whole number"):
        Matrix([[0, 1], [2, 0]], [[0, 2**32], [0, 0]])


@pytest.mark.parametrize(
    ("owners", "message"),
    [
        ([Owner("a", [VAN], [Job((9, 48))])], r"owner 'a': orders\[0\].stop: expected Stop, not \(9, 48\)"),
        ([Owner("a", [VAN], [Stop(1)])], r"orders\[0\]: expected Job or Shipment"),
        ([Owner("a", VAN)], "vehicles: expected a list"),
        ([Owner("a", [VAN, VAN])], r"vehicles\[1\].id: an earlier vehicle"),
        ([Owner("a", [Vehicle(1, start=(9, 48), skills="lift")])], "skills: expected a list of skills"),
        ([Owner("a", [VAN], [Shipment(Stop(1, (9, 48)), Stop(1))])], r"orders\[0\].delivery.location: is missing"),
        ([Owner("a", matrices={"car": [[0]]})], "matrices: expected a Matrix for each profile"),
        ([Owner("../a")], "name: expected an owner's name"),
        ([Owner("a"), Owner("A")], "two models of the owner"),
        ([Owner("a"), "b.json"], "expected one mabfws.fleet.Owner or more"),
    ],
)
def test_bad_values_are_input_errors(owners, message):
    with pytest.raises(mabfws.InputError, match=message):
        fleet_task(owners)
