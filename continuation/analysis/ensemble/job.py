"""What every chunk of one ensemble shares."""

from dataclasses import dataclass

import numpy as np

from continuation.model.model import Model


@dataclass(frozen=True)
class Job:
    """Every `stride`-th sample gets a full diagram. With an `anchor`, the rest may be compiled."""

    model: Model
    names: tuple[str, ...]
    vary: str
    state: str
    stride: int
    cycles: bool = False
    anchor: np.ndarray | None = None
    reach: float = 0.0  # how far from a sample's own value its threshold may lie
    multiples: np.ndarray | None = None  # of the threshold, at which the search starts


class Stopped(Exception):
    """The run was interrupted."""
