from mabfws._protocol.control.scheduler import Scheduler
from mabfws.v1 import peer_pb2 as pb


def waves_of_first_search_until_slower(*others):
    scheduler, count = Scheduler(1), 0
    short = scheduler.interval
    while scheduler.interval == short:
        count += any(turn.lane == 0 for turn in scheduler.turns())
        scheduler.update([[pb.Report.Lane(goals_left=5, share=1, **search)] for search in ({}, *others)])
        assert count < 100
    return count


def test_other_kinds_of_search_do_not_use_up_the_short_waves_of_best_first_search():
    alone = waves_of_first_search_until_slower()
    assert alone > 10
    assert abs(waves_of_first_search_until_slower({"is_solo": True}) - alone) <= 1
    assert abs(waves_of_first_search_until_slower({"opens": True}) - alone) <= 1
