"""What the memetic search asks of a local search."""

from abc import ABC, abstractmethod

from cellmodels.search import Heat, Ints


class LocalSearch(ABC):
    work: float
    """Of what it does for one sweep, in about nanoseconds."""

    def span(self, hot: float, cold: float) -> tuple[float, float]:
        """Its own temperatures, from those of plain annealing."""
        return hot, cold

    @abstractmethod
    def improve(self, layout: Ints, sweeps: float, heat: Heat, cutoff: float) -> tuple[float, Ints]:
        """One slice, which changes the layout. Returns a bound on the cost of a layout that it has met,
        with that layout, or else a number from the cutoff up."""
