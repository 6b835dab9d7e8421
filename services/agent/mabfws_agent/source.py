"""An owner's model, and reading it again."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from mabfws._blackbox import BlackBox
from mabfws._fleet.loading import load_owner, owner_to_text
from mabfws._fleet.model import Owner
from mabfws._grounding.black_box import BlackBoxGrounder
from mabfws._grounding.grounder import FactorGrounder
from mabfws._local.models import blurred
from mabfws._model import Factor
from mabfws._model_code import load_model
from mabfws._pddl.loading import parse_factor
from mabfws._pddl.text import read_bytes
from mabfws._service import logs


@dataclass(frozen=True, slots=True)
class Loaded:
    model: Factor | BlackBox | Owner
    domain: bytes = b""  # as read; empty for a black box
    problem: bytes = b""
    digest: bytes = b""  # of a fleet model


@dataclass(frozen=True, slots=True)
class FleetFiles:
    paths: tuple[str, ...]
    blur: float | None = None  # in place of theirs


class Source:
    def __init__(self, name: str, place: str | tuple[Path, Path] | FleetFiles) -> None:
        """`place` is that of a black box, a domain and a problem, or a fleet model."""
        self._name, self._place = name, place
        self.current = self._read(False)

    def _read(self, again: bool) -> Loaded:
        if isinstance(self._place, str):
            return Loaded(load_model(self._place, again))
        if isinstance(self._place, FleetFiles):
            owner, warnings = load_owner(self._name, *self._place.paths)
            if warnings:  # they may name private things
                logs.warning("model-has-warnings", count=len(warnings), hint="'mabfws check' shows them")
            digest = hashlib.sha256(owner_to_text(owner).encode()).digest()
            return Loaded(blurred(owner, self._place.blur), digest=digest)
        domain, problem = map(read_bytes, self._place)
        return Loaded(parse_factor(domain, problem, self._name, [str(path) for path in self._place]), domain, problem)

    def reload(self) -> None:
        """If it raises, the old model stays. The new one is grounded as far as it can be alone."""
        model = (loaded := self._read(True)).model
        if not isinstance(model, Owner):
            (FactorGrounder(model) if isinstance(model, Factor) else BlackBoxGrounder(model)).grow(())
        self.current = loaded
