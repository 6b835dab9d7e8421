"""Vendors who keep their factors, and plan them as routing."""

from service_cluster import Cluster
from sites import SECRET, Order, random_site

from mabfws._errors import Status


def test_each_vendor_gets_its_steps_of_a_plan_and_of_its_repair_and_nobody_a_total_or_a_name(tmp_path):
    site, blind = random_site(1, orders=8), {"share": "trades", "hide_costs": True}
    site.orders["optional"] = Order("dock", "cleanroom", 1, worth=1)
    with Cluster(tmp_path) as cluster:
        agents = dict(zip(site.vendors, cluster.owners(site.task, "--share", "trades"), strict=True))
        client, plans, job = cluster.client(wait=20), [], None
        for _ in range(2):
            job = client.submit_owners(list(agents), repair=job, **blind).id
            result = client.wait(job)
            assert result.status is Status.SOLVED and "survey" in result.disclosed and "pool" not in result.disclosed
            shares = [cluster.owner_client(agent, name).steps(job, wait=20) for name, agent in agents.items()]
            assert [share.cost for share in shares] == [None] * 3
            plans.append([step for share in shares for step in share.steps])
            site.check(plans[-1])
        assert result.repaired
        first, second = ({(s.arguments[:2], s.action) for s in plan if "order" in s.arguments[1]} for plan in plans)
        assert first == second
        places = [path.read_bytes() for path in (*cluster.state.iterdir(), *(s.log for s in cluster.services))]
        places += [service.metrics_text().encode() for service in cluster.services]
        assert not any(f"{SECRET}-".encode() in place for place in places)
