"""An owner's model, and reading it again."""

from dataclasses import dataclass
from pathlib import Path

from mabfws._blackbox import BlackBox
from mabfws._grounding.black_box import BlackBoxGrounder
from mabfws._grounding.grounder import FactorGrounder
from mabfws._model import Factor
from mabfws._model_code import load_model
from mabfws._pddl.loading import parse_factor
from mabfws._pddl.text import read_bytes


@dataclass(frozen=True, slots=True)
class Loaded:
    model: Factor | BlackBox
    domain: bytes = b""  # as read; empty for a black box
    problem: bytes = b""


class Source:
    def __init__(self, name: str, place: str | tuple[Path, Path]) -> None:
        """`place` is that of a black box, or a domain and a problem."""
        self._name, self._place = name, place
        self.current = self._read(False)

    def _read(self, again: bool) -> Loaded:
        if isinstance(self._place, str):
            return Loaded(load_model(self._place, again))
        domain, problem = map(read_bytes, self._place)
        return Loaded(parse_factor(domain, problem, self._name, [str(path) for path in self._place]), domain, problem)

    def reload(self) -> None:
        """If it raises, the old model stays. The new one is grounded as far as it can be alone."""
        model = (loaded := self._read(True)).model
        (FactorGrounder(model) if isinstance(model, Factor) else BlackBoxGrounder(model)).grow(())
        self.current = loaded
