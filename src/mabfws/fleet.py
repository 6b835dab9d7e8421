"""Fleet models in Python. Give one `Owner`, or several, to `mabfws.solve`."""

from mabfws._fleet.model import Break, Job, Matrix, Owner, Shipment, Stop, Vehicle
from mabfws._routes import OrderId, Reason, Route, Settlement, Unserved, Visit

__all__ = [
    "Break",
    "Job",
    "Matrix",
    "OrderId",
    "Owner",
    "Reason",
    "Route",
    "Settlement",
    "Shipment",
    "Stop",
    "Unserved",
    "Vehicle",
    "Visit",
]
