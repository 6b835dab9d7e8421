"""Stands in for metrics-server, which conda-forge lacks. It says that every agent's pod takes a whole core."""

import json
import ssl
import threading
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

GROUP = "metrics.k8s.io/v1beta1"


def _answer(site, path):
    if "/pods" not in path:
        pods = {"name": "pods", "singularName": "", "namespaced": True, "kind": "PodMetrics", "verbs": ["list"]}
        return {"apiVersion": "v1", "kind": "APIResourceList", "groupVersion": GROUP, "resources": [pods]}
    items = [
        {
            "metadata": {key: pod["metadata"][key] for key in ("name", "namespace", "labels")},
            "timestamp": f"{datetime.now(UTC):%FT%TZ}",
            "window": "0s",
            "containers": [{"name": "agent", "usage": {"cpu": "1", "memory": "100Mi"}}],
        }
        for pod in site.pods("agent").values()
    ]
    return {"apiVersion": GROUP, "kind": "PodMetricsList", "metadata": {}, "items": items}


@contextmanager
def busy_agents(site):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path.startswith(f"/apis/{GROUP}") else 404)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(json.dumps(_answer(site, self.path)).encode())

        def log_message(self, *_):
            pass

    cluster, tls = site.cluster, ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    home, host = Path(cluster.environment["HOME"]), f"{cluster.net}.0.1"  # this machine, on the cluster's network
    tls.load_cert_chain(home / "admin.crt", home / "admin.key")
    with ThreadingHTTPServer((host, 0), Handler) as server:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        place, ports = {"name": "load", "namespace": site.namespace}, [{"port": server.server_port}]
        group, _, version = GROUP.partition("/")
        served = {"group": group, "version": version, "groupPriorityMinimum": 100, "versionPriority": 100}
        cluster.apply(
            {"apiVersion": "v1", "kind": "Service", "metadata": place, "spec": {"ports": ports}},
            {
                "apiVersion": "discovery.k8s.io/v1",
                "kind": "EndpointSlice",
                "metadata": place | {"labels": {"kubernetes.io/service-name": "load"}},
                "addressType": "IPv4",
                "endpoints": [{"addresses": [host], "conditions": {"ready": True}}],
                "ports": ports,
            },
            {
                "apiVersion": "apiregistration.k8s.io/v1",
                "kind": "APIService",
                "metadata": {"name": f"{version}.{group}"},
                "spec": served | {"service": place | ports[0], "insecureSkipTLSVerify": True},
            },
        )
        try:
            yield
        finally:
            cluster.kubectl("delete", "apiservice", f"{version}.{group}")
            server.shutdown()
