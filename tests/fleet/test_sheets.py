"""Models in CSV, as spreadsheets save them and people type them."""

from datetime import UTC, datetime

import pytest

from mabfws._errors import InputError
from mabfws._fleet.loading import load_fleets, load_owner
from mabfws.fleet import Break, Job, Shipment, Stop, Vehicle

H, FOREVER = 3600, 2**32 - 1
DAY = int(datetime(2026, 3, 4, tzinfo=UTC).timestamp())
VAN = "id,lat,lon\n1,48,9\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    def load(orders, vehicles=VAN, encoding="utf-8", **others):
        (tmp_path / "orders.csv").write_bytes(orders.encode(encoding))
        for name, text in {"acme": vehicles, **others}.items():
            (tmp_path / f"{name}-vehicles.csv").write_text(text)
        return load_fleets("orders.csv", *(f"{name}-vehicles.csv" for name in ("acme", *others)))

    monkeypatch.chdir(tmp_path)
    return load


def sheet(titles, *rows):
    """With an id and a place for each row. Cells are parted by `|`."""
    lines = [f"id|lat|lon|{titles}", *(f"{number}|48|9|{row}" for number, row in enumerate(rows, 1))]
    return "\n".join(lines).replace("|", "\t")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("id,name,lat,lon,weight,from,to,service (min)\n007,Café,48.5,9.25,1200.5,8:00,13:30,10", "utf-8"),
        (
            'Tour;;\r\n;;\r\nOrder No.;Customer;LAT;Long;Weight [kg];Earliest;Latest;Service\r\n;;;\r\n="007";Café;'
            "48,5;9,25;1.200,5;08:00:00;13.30 Uhr;0:10\r\n;;;\r\nTotal;;;;1.200,5\r\n",
            "cp1252",
        ),
        (
            "Ref\tNotes\tLat, Lon\tKG\tTime Window\tStop time\n007\tCafé\t48.5, 9.25\t1 200.5\t8am – 1:30 PM\t10 min",
            "utf-16",
        ),
        (
            "sep=,\nid,description,y,x,amount,twStart,twEnd,service_s\n"
            '007, Café, 48°30\'N,9.25 E,"1,200.5",0800,1330,600',
            "utf-8-sig",
        ),
        (
            'id,description,location,delivery,time_windows,service\n007,Café,"[9.25,48.5]",[1200.5],"[[28800,48600]]",600',
            "utf-8",
        ),
    ],
    ids=("plain", "german", "typed", "exported", "vroom"),
)
def test_one_order_in_many_spellings(load, text, encoding):
    stop = Stop("007", (9.25, 48.5), windows=((8 * H, 13.5 * H),), service=600, description="Café")
    assert load(text, encoding=encoding).owners[0].orders == (Job(stop, delivery=(1200.5,), sharing="common"),)


@pytest.mark.parametrize(
    ("titles", "rows", "windows"),
    [
        ("earliest", ["12:15 am"], [(900, FOREVER)]),
        ("deadline", ["26:00"], [(0, 26 * H)]),
        ("window", ["8-12; 1-3pm"], [(8 * H, 12 * H), (13 * H, 15 * H)]),
        ("window", ["before noon"], [(0, 12 * H)]),
        ("window", ["22:00-02:00"], [(22 * H, 26 * H)]),
        ("from 1|to 1|from 2|to 2", ["8h|9h30|0.5|0.625"], [(8 * H, 9.5 * H), (12 * H, 15 * H)]),
        ("due time|due date", ["9:00|2026-03-04"], [(0, DAY + 9 * H)]),
        ("loading time (min)|amount (EUR)", ["10|free"], []),
        ("date", ["2026-03-04"], [(DAY, DAY + 24 * H - 1)]),
        ("date|latest", ["Wed, 4th March 2026|9:00"], [(DAY, DAY + 9 * H)]),
        ("earliest|latest", ["04.03.26 08:00|9:00"], [(DAY + 8 * H, DAY + 9 * H)]),
        ("earliest|latest", ["Mar 4, 2026 8:00 AM|5-Mar-26"], [(DAY + 8 * H, DAY + 48 * H - 1)]),
        ("earliest|latest", ["2026-03-04T08:00-05:00|2026-03-04T15:00:00Z"], [(DAY + 8 * H, DAY + 10 * H)]),
        ("earliest|latest", ["46085.25|46086"], [(DAY + 6 * H, DAY + 48 * H - 1)]),
        ("earliest|latest", [f"{DAY}|{DAY + 5}"], [(DAY, DAY + 5)]),
        ("earliest", ["04/03/2026 8:00", "13/03/2026 8:00"], [(DAY + 8 * H, FOREVER)]),
        ("earliest", ["3/4/26 8:00", "3/13/26 8:00"], [(DAY + 8 * H, FOREVER)]),
        ("date (mm/dd/yyyy)|window", ["03/04/2026|08:00-09:00"], [(DAY + 8 * H, DAY + 9 * H)]),
    ],
)
def test_times_and_dates(load, titles, rows, windows):
    task = load(sheet(titles, *rows), sheet("date", "2026-03-04"))
    assert list(task.owners[0].orders[0].stop.windows) == windows


@pytest.mark.parametrize(
    ("rows", "weight"),
    [
        (["1,200", "2,5"], 1.2),
        (["1,200", "2.5"], 1200),
        (["1.200", "2,5"], 1200),
        (["5 kg", "1.5 t"], 5),
        (["0,125"], 0.125),
    ],
)
def test_other_numbers_settle_the_decimal_mark(load, rows, weight):
    assert load(sheet("weight", *rows)).owners[0].orders[0].delivery == (weight,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (sheet("date", "", "03/04/2026"), "3: date: '03/04/2026' may have the day or the month first"),
        (sheet("date", "13/04/2026", "04/14/2026"), "3: date: '04/14/2026' has the month first, but orders.csv:2"),
        (sheet("date", "2026-02-30"), "2: date: '2026-02-30' is not a date"),
        (sheet("date|from", "2026-03-04|", "2026-03-05|", "|8:00"), "4: from: '8:00' has no date, but other times"),
        (sheet("weight", "1,200"), "2: weight: '1,200' may be 1.2 or 1200"),
        (sheet("weight", "-1"), "2: weight: '-1' is not an amount"),
        (sheet("weight", "5 kg", "2 cbm"), "3: weight: '2 cbm' is in cbm, but the orders count in kg"),
        (sheet("service", "10"), "2: service: '10' has no unit"),
        (sheet("from|to", "9:00|5:00"), "2: to: '5:00' ends the window before it begins"),
        (sheet("from", "830"), "2: from: '830' may be a clock time or a count"),
        (sheet("loading time", "10"), "2: loading time: '10' may be a time or a duration"),
        (sheet("from", "soon"), "2: from: 'soon' is not a time"),
        (sheet("priority", "200"), "2: priority: expected a whole number from 0 to 100"),
        (sheet("sharing", "offered"), "2: sharing: 'offered' needs an owner"),
        (sheet("pickup from|delivery by", "8:00|9:00"), "2: pickup from: '8:00' is a time of the pickup, which has no"),
        (sheet("latitude", "1"), "1: the columns 'lat' and 'latitude' mean the same"),
        ("id,lat,lon\n\n1,48,9\n1,48,9", "4: id: an earlier job has the id 1"),
        ("id,lat,lon\n1,48,5,9", "2: has more cells than the 3 of the header"),
        ('id,lat,lon\n"1,48,9\n2,48,9', "2: a quotation mark is not closed"),
        ("id,lat,lon\n1,98,9", "2: lat: '98' is not a latitude"),
        ("id,lat,lon\n1.23E+15,48,9", "2: id: '1.23E+15' is an id that a spreadsheet has rounded"),
        ("id,address\n1,High Street", "2: has no coordinates"),
        ('id,location\n1,"48.1, 9.2"', "2: location: '48.1, 9.2' may have the latitude or the longitude first"),
        ("1,48,9", " no row names its columns"),
    ],
)
def test_what_is_ambiguous_or_wrong_gets_its_row_and_cause(load, text, message):
    with pytest.raises(InputError) as error:
        load(text)
    assert str(error.value).startswith(f"orders.csv:{message}")


def test_a_row_with_two_places_is_a_shipment(load):
    task = load(
        "id,from lat,from lon,to lat,to lon,pallets,pickup window,deliver by,service (min),unloading service (min)\n"
        "1,48,9,49,10,2,8:00-9:00,12:00,5,20\n2,48,9,,,3,,,,\n"
    )
    first = Stop(1, (9, 48), windows=((8 * H, 9 * H),), service=300)
    second = Stop(1, (10, 49), windows=((0, 12 * H),), service=1200)
    orders = (
        Job(Stop(2, (9, 48)), pickup=(3,), sharing="common"),
        Shipment(first, second, amount=(2,), sharing="common"),
    )
    assert task.owners[0].orders == orders


def test_vehicles(load):
    (owner,) = load(
        sheet("weight (kg)|pallets|date", "10|1|2026-03-04"),
        "Van;Driver;Depot lat;Depot lon;End lat;End lon;Max pallets;Payload (t);Shift start;Shift end;Break;"
        "Break (min);Skills;Fixed cost (€);€/km;Speed (km/h);Max stops;Max driving time;Max km;Blur %\n"
        "B 1;Ana;48;9;;;4;1,5;7:30;17:00;11:00-13:00;45;Lift, 2;80 €;0,45;40;9;4h30;250;8\n"
        "B 2;;48;9;49;9;2;0,8;;;12:00-12:30;;;;;20\n",
    ).owners
    lunch = Break(1, windows=((DAY + 11 * H, DAY + 13 * H),), service=2700)
    first = {"capacity": (1500, 4), "shift": (DAY + 7.5 * H, DAY + 17 * H), "breaks": (lunch,), "skills": {"lift", 2}}
    first |= {"fixed": 80, "per_hour": 0, "per_km": 0.45, "description": "Ana"}
    first |= {"max_tasks": 9, "max_travel_time": 4.5 * H, "max_distance": 250_000}
    second = {"capacity": (800, 2), "shift": (DAY, FOREVER), "speed_factor": 0.5}
    second |= {"breaks": (Break(1, windows=((DAY + 12 * H,) * 2,), service=1800),)}
    assert owner.vehicles == (
        Vehicle("B 1", start=(9, 48), end=(9, 48), **first),
        Vehicle("B 2", start=(9, 48), end=(9, 49), **second),
    )
    assert (owner.speed, owner.blur) == (40, 8)


def test_capacities_are_matched_with_the_orders_amounts(load):
    assert load(sheet("kg", "5"), sheet("capacity", "7")).owners[0].vehicles[0].capacity == (7,)
    task = load(sheet("volume|kg|volme 2", "1|5|red"), sheet("max weight", "7"))
    assert task.owners[0].vehicles[0].capacity == (10**12, 7)
    assert task.warnings[:2] == (
        "orders.csv:1: the unknown column 'volme 2' is ignored; did you mean 'volume'?",
        "acme-vehicles.csv: no capacity for 'volume', so no limit",
    )
    with pytest.raises(InputError, match="'capacity' cannot be matched with the orders' 'volume' and 'kg'"):
        load(sheet("volume|kg", "1|5"), sheet("capacity", "7"))


def test_shifts_and_orders_count_from_one_day(load):
    dated = sheet("date|shift", "2026-03-04|8:00-9:00")
    assert load(sheet("from", "8:00"), dated).owners[0].vehicles[0].shift == (8 * H, 9 * H)
    with pytest.raises(InputError, match="its times have no dates, but"):
        load(sheet("from", "8:00"), dated, other=dated.replace("-04", "-05"))
    with pytest.raises(InputError, match=r"acme-vehicles.csv:2: shift: '8:00-9:00' has no date"):
        load(sheet("date", "2026-03-04", "2026-03-05"), sheet("shift", "8:00-9:00"))


def test_each_owner_has_its_own_orders_and_those_of_nobody(load, tmp_path):
    task = load(
        sheet("owner|sharing", "ACME|", "acme|Offered", "Blue Line|", "|", "shop|offered"), **{"blue-line": VAN}
    )
    assert {owner.name: {job.stop.id: job.sharing for job in owner.orders} for owner in task.owners} == {
        "acme": {1: "private", 2: "offered", 4: "common"},
        "blue-line": {3: "private", 4: "common"},
        "shop": {4: "common", 5: "offered"},
    }
    assert "orders.csv:6: 'shop' has no file of vehicles, so it only gives orders" in task.warnings
    (tmp_path / "blue-line-vehicles.csv").write_bytes(b"\0broken")
    assert [load_owner(name, tmp_path)[0] for name in ("acme", "shop")] == [task.owners[0], task.owners[2]]
