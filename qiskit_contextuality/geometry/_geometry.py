"""The ``Geometry`` value."""

from __future__ import annotations

import hashlib
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from types import FunctionType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._display import as_html
from . import _description, _formats, _graphs, _matrices, _observables, _operators
from ._algebra import _graph
from ._algebra._arrays import Offsets, Points, flatten, renumber
from ._algebra._isomorphism import is_isomorphic
from ._algebra._pauli import ContextError, context_signs, unsigned_word
from ._algebra._system import LinearSystem
from ._contents import Contents, checked_contents, checked_words
from ._problem import Name, Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from qiskit.quantum_info import Pauli, SparsePauliOp
    from rustworkx import PyGraph

# A longer string is not quoted in an error, where it would hide the advice.
_LONGEST_SHOWN = 80


class Geometry:
    """Points, and contexts that each fix the product of their points' ±1 values.

    This is any instance of Max-Lin-2. A geometry is immutable and hashable, and equals another
    that has the same contexts, signs and labels in the same order. One that was made from a graph
    or an operator also keeps the :attr:`names` of its points, which equality ignores.

    Args:
        contexts: For each context, the indices of its points, counted from 0.
        signs: For each context, the product that it asks for: +1 or -1.
        num_points: The number of points, if the last ones lie in no context.
        labels: A Pauli word for each point. They must reproduce the signs.

    Raises:
        ValueError: If there is no context, or a context, sign or label is malformed.

    Example:
        >>> triangle = Geometry([(0, 1), (1, 2), (0, 2)], [1, 1, -1])
        >>> triangle.num_violated([1, 1, 1])
        1
    """

    # Pickles of releases before 0.4 have no problem.
    _problem: Problem | None = None

    def __init__(
        self,
        contexts: Iterable[Iterable[int]],
        signs: Iterable[int],
        *,
        num_points: int | None = None,
        labels: Iterable[str] | None = None,
    ) -> None:
        self._take(checked_contents(contexts, signs, num_points, labels))

    @classmethod
    def _of(cls, contents: Contents) -> Geometry:
        """Take over contents that are known to be valid."""
        geometry = cls.__new__(cls)
        geometry._take(contents)
        return geometry

    def _take(self, contents: Contents) -> None:
        system, self._labels, self._problem = contents
        self._points = system.points
        self._offsets = system.offsets
        self._signs = system.signs
        self._num_points = system.num_points
        for array in (self._points, self._offsets, self._signs):
            array.flags.writeable = False

    @classmethod
    def from_paulis(cls, contexts: Iterable[Iterable[str | Pauli]]) -> Geometry:
        """Build a geometry from contexts of Pauli observables, and compute its signs.

        Points are numbered in order of first appearance. A word and its negative are the same
        point, which changes no degree, and all-identity words are dropped as padding.

        Args:
            contexts: For each context, its observables as words such as ``"XIZ"``, or as ``Pauli``
                objects.

        Returns:
            A geometry with the words as its labels.

        Raises:
            ValueError: If words differ in length, or a context does not commute or does not
                multiply to ±I.

        Example:
            >>> Geometry.from_paulis([["XI", "IX", "XX"], ["XX", "YY", "ZZ"]]).signs
            (1, -1)
        """
        numbers: dict[str, int] = {}
        rows = []
        for index, context in enumerate(contexts):
            if isinstance(context, str):
                raise ContextError(index, f"is the string {context!r}; give a list of Pauli words.")
            words = [word for word in map(unsigned_word, context) if word.strip("I")]
            rows.append([numbers.setdefault(word, len(numbers)) for word in words])
        points, offsets = flatten(rows)
        labels = checked_words(numbers)
        return cls(rows, context_signs(labels, points, offsets), labels=labels)

    @classmethod
    def from_observables(cls, words: Iterable[str | Pauli]) -> Geometry:
        """Build the geometry of a set of Pauli observables, with all the lines among them.

        A line is three observables that commute and multiply to ±I. Points keep the order of the
        words. A word's sign is dropped, and so are repeated words and the identity.

        Args:
            words: The observables, as words such as ``"XIZ"``, as ``Pauli`` objects, or as a
                ``PauliList``.

        Returns:
            A geometry with the words as its labels, and the lines as its contexts.

        Warns:
            UserWarning: If an observable lies on no line. It stays a point.

        Raises:
            TypeError: If ``words`` is a single string.
            ValueError: If words differ in length, hold no line, or are more than 20,000.

        Example:
            >>> Geometry.from_observables(["XI", "IX", "XX", "IZ", "ZI", "ZZ", "XZ", "ZX", "YY"])
            <Geometry: 9 points, 6 contexts, 1 negative>
        """
        if isinstance(words, str):
            raise TypeError("Expected a list of Pauli words, not one string. Use text.split().")
        distinct = dict.fromkeys(word for word in checked_words(words) if word.strip("I"))
        try:
            contents = _observables.with_all_lines(tuple(distinct))
        except ValueError as error:
            raise ValueError(f"These words give no geometry: {error}") from None
        if warning := _observables.unused_warning(contents):
            warnings.warn(f"In this set, {warning}", stacklevel=2)
        return cls._of(contents)

    @classmethod
    def from_matrix(cls, matrix: Any, parities: ArrayLike) -> Geometry:
        """Build the geometry of the equations Ax = b over GF(2), where a bit x stands for 1 − 2x.

        Args:
            matrix: A, of 0 and 1, with a row for each context and a column for each point. It may
                be dense, or one of SciPy's sparse types.
            parities: b, with 0 for a positive context and 1 for a negative one.

        Returns:
            A geometry without labels.

        Raises:
            ValueError: If an entry is not 0 or 1, a row is all zeros, or the shapes disagree.

        Example:
            >>> triangle = Geometry.from_matrix([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [0, 0, 1])
            >>> triangle.contexts, triangle.signs
            (((0, 1), (1, 2), (0, 2)), (1, 1, -1))
        """
        return cls._of(Contents(_matrices.from_matrix(matrix, parities), None))

    @classmethod
    def from_graph(cls, graph: Any, signed: bool = False) -> Geometry:
        """Build the geometry of a graph's Max-Cut problem, or of a signed network.

        A node is a point, and its value is its side. An edge of weight ±w is w equal contexts.
        In Max-Cut, a positive edge asks for its nodes to lie on different sides, and the largest
        cut is the sum of the positive weights less the degree. In a signed network, a positive
        edge asks for the same side, and the degree is the frustration index.

        The nodes become the geometry's :attr:`names`. Those of NetworkX are sorted if all are
        integers, so that node i of 0, …, n − 1 is point i, and otherwise keep their order. For
        rustworkx, point i is the node with index i, named by its payload if all are distinct
        strings, integers or tuples.

        Args:
            graph: An undirected graph of NetworkX or rustworkx. An edge has a whole ``"weight"``,
                by default 1, and in a signed network may have a ``"sign"`` of 1 or -1. In
                rustworkx, its payload may also be the weight itself. Parallel edges each count.
            signed: Whether the graph is a signed network.

        Returns:
            The geometry, with its contexts in the order of the graph's edges.

        Warns:
            UserWarning: If an edge joins a node to itself. It is left out.

        Raises:
            TypeError: If the graph is directed, or of neither library.
            ValueError: If it has no edge, a weight is not whole, the weights add up to more than
                30 million, or an edge has a ``"sign"`` and ``signed`` is false.

        Example:
            >>> import rustworkx as rx
            >>> pentagon = Geometry.from_graph(rx.generators.cycle_graph(5))
            >>> pentagon.num_violated([1, -1, 1, -1, 1]), pentagon.objective([1, -1, 1, -1, 1])
            (1, 4)
        """
        return cls._of(_graphs.from_graph(graph, signed))

    @classmethod
    def from_operator(cls, operator: SparsePauliOp) -> Geometry:
        """Build the geometry of a cost operator, whose lowest eigenvalue is wanted.

        Qubit i is point i, with the value +1 in the state 0. A term with the coefficient ±w is w
        equal contexts, each satisfied where the term is negative. So with L contexts and the
        degree d, the lowest energy is 2d − L plus the coefficient of the identity.

        Args:
            operator: A sum of products of Z. Apart from the identity's, its coefficients are
                whole numbers, or else whole multiples of the smallest, which is then the unit.

        Returns:
            The geometry, whose :meth:`objective` is an assignment's energy.

        Raises:
            TypeError: If the operator is no ``SparsePauliOp``.
            ValueError: If a term has an X or a Y, or its coefficient is not as described, or the
                coefficients add up to more than 30 million units.

        Example:
            >>> from qiskit.quantum_info import SparsePauliOp
            >>> ising = Geometry.from_operator(SparsePauliOp(["ZZ", "IZ"], [2, -1]))
            >>> ising.contexts, ising.signs, ising.objective([1, -1])
            (((0, 1), (0, 1), (0,)), (-1, -1, 1), -3.0)
        """
        return cls._of(_operators.from_operator(operator))

    def to_matrix(self, *, sparse: bool = False) -> tuple[Any, NDArray[np.int8]]:
        """Return the matrix and the parities that :meth:`from_matrix` takes.

        Args:
            sparse: Whether the matrix is a ``scipy.sparse.csr_array``, and not a NumPy array.

        Returns:
            A, with a row for each context and a column for each point, and b, with 1 for each
            negative context.

        Raises:
            ValueError: If a dense matrix would have more than 500 million entries.
        """
        return _matrices.to_matrix(self._system, sparse)

    def to_operator(self) -> SparsePauliOp:
        """Return the diagonal operator whose eigenvalue is the number of violated contexts.

        Qubit i is point i, with the value +1 in the state 0. The lowest eigenvalue is the degree.

        Returns:
            The sum over the contexts of (1 − sign · Z…Z) / 2.

        Raises:
            ValueError: If contexts times points are more than 500 million.

        Example:
            >>> Geometry([(0, 1), (1,)], [1, -1]).to_operator().to_matrix().diagonal().real
            array([1., 2., 1., 0.])
        """
        return _matrices.to_operator(self._system)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        format: str | None = None,
        gram: str | os.PathLike[str] | None = None,
        distinct: bool | None = None,
    ) -> Geometry:
        """Read a geometry from a file.

        Args:
            path: The file.
            format: By default it is told from the contents. Contexts come as ``"paulis"``,
                ``"table"`` (whose rows and columns are both contexts), ``"hypergraph"``,
                ``"gram"``, ``"dimacs"`` or ``"json"``. A graph for :meth:`from_graph` comes as
                ``"edges"`` or ``"adjacency"``, or as ``"signed"`` if it is a signed network.
                ``"operator"`` and ``"observables"`` hold what :meth:`from_operator` and
                :meth:`from_observables` take.
            gram: The file of the Gram matrix that goes with a hypergraph.
            distinct: ``True`` drops repeated contexts, and ``False`` keeps them as weights. By
                default they are kept, with a warning.

        Returns:
            The geometry, with its contexts in the file's order.

        Warns:
            UserWarning: If the file fits two readings, or is probably not what was meant.

        Raises:
            OSError: If a file cannot be opened.
            ValueError: If a file is wrong, ambiguous or too large. The message gives the line.
        """
        return Geometry._of(_formats.read(path, format, gram, distinct)[0])

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        format: str | None = None,
        gram: str | os.PathLike[str] | None = None,
        contexts: str = "all",
        assignment: ArrayLike | None = None,
    ) -> None:
        """Write the geometry to a file, which is replaced only once the new one is complete.

        Args:
            path: The file.
            format: ``"paulis"``, ``"hypergraph"``, ``"gram"``, ``"dimacs"`` or ``"json"``. By
                default ``.json`` gives JSON, the one format that keeps everything, and ``.cnf``
                gives DIMACS. Other names give Pauli words, or DIMACS if there are no labels.
            gram: Where to write the Gram matrix that goes with a hypergraph.
            contexts: ``"all"``, or those ``"satisfied"`` or ``"violated"`` by ``assignment``.
            assignment: ±1 per point.

        Raises:
            OSError: If a file cannot be written.
            ValueError: If the format cannot hold this geometry.
        """
        _formats.write(self._contents, path, format, gram, contexts, assignment)

    @property
    def num_points(self) -> int:
        """The number of points, V."""
        return self._num_points

    @property
    def num_contexts(self) -> int:
        """The number of contexts, L."""
        return len(self._signs)

    @property
    def contexts(self) -> tuple[tuple[int, ...], ...]:
        """The points of each context. The tuples are built on first use."""
        return self._context_tuples

    @property
    def signs(self) -> tuple[int, ...]:
        """The product that each context asks for."""
        return self._sign_tuple

    @property
    def labels(self) -> tuple[str, ...] | None:
        """The Pauli word of each point, or ``None`` for a geometry without observables."""
        return self._labels

    @property
    def names(self) -> tuple[Name, ...] | None:
        """The node or qubit that each point stands for, if it was made from a graph or an operator.

        ``dict(zip(geometry.names, assignment))`` gives each node's side of the cut.
        """
        return None if self._problem is None else tuple(self._problem.names)

    @property
    def rank(self) -> int:
        """The number of independent contexts over GF(2), which is the width of the search."""
        return self._system.elimination.rank

    def violated_contexts(self, assignment: ArrayLike) -> list[int]:
        """Return the indices of the contexts that an assignment of ±1 per point violates.

        Args:
            assignment: +1 or -1 for each point, in their order.

        Returns:
            The indices, in rising order.

        Raises:
            ValueError: If the assignment has another length, or other values.
        """
        return np.flatnonzero(self._system.violations(self._system.as_bits(assignment))).tolist()

    def num_violated(self, assignment: ArrayLike) -> int:
        """Count the contexts that an assignment of ±1 per point violates.

        Args:
            assignment: +1 or -1 for each point, in their order.

        Returns:
            The assignment's level, which is an upper bound on the degree.

        Raises:
            ValueError: If the assignment has another length, or other values.
        """
        return int(self._system.violations(self._system.as_bits(assignment)).sum())

    def objective(self, assignment: ArrayLike) -> int | float:
        """Return what an assignment scores in the problem that the geometry was made from.

        Args:
            assignment: +1 or -1 for each point, in their order.

        Returns:
            The weight of the cut for Max-Cut, and the energy for a cost operator. For any other
            geometry, a signed network included, it is the number of violated contexts.

        Raises:
            ValueError: If the assignment has another length, or other values.
        """
        level = self.num_violated(assignment)
        return level if self._problem is None else self._problem.objective(self._signs, level)

    def subgeometry(self, contexts: Iterable[int]) -> Geometry:
        """Return the contexts with the given indices, and their points numbered as they appear.

        Args:
            contexts: Indices of contexts, in the order that they are to have.

        Returns:
            The geometry of those contexts, with their signs, labels and names.

        Raises:
            ValueError: If there is no index, or one is out of range.

        Example:
            >>> Geometry([(0, 1), (1, 2), (0, 2)], [1, 1, -1]).subgeometry([2]).contexts
            ((0, 1),)
        """
        indices = contexts if isinstance(contexts, np.ndarray) else np.array(list(contexts))
        whole = indices.ndim == 1 and indices.size and indices.dtype.kind in "iu"
        if not whole or indices.min() < 0 or indices.max() >= self.num_contexts:
            raise ValueError(f"Give one or more context indices from 0 to {self.num_contexts - 1}.")
        return self._restrict(indices.astype(np.int64))[0]

    def components(self) -> list[Geometry]:
        """Return the connected parts, without unused points. Their degrees add up to this one's.

        Returns:
            A geometry for each part, in the order of their first contexts.
        """
        return [self._restrict(contexts)[0] for contexts in _graph.component_contexts(self._system)]

    def incidence_graph(self) -> PyGraph:
        """Return the graph that joins each point to its contexts.

        Returns:
            A graph whose node p is ``("point", p)``, and whose node ``num_points + c`` is
            ``("context", c)``.

        Raises:
            ValueError: If it would have more than 10 million edges.
        """
        return _graph.incidence_graph(self._system)

    def is_isomorphic(self, other: Geometry) -> bool:
        """Say whether the two differ only in numbering, signs and labels.

        Args:
            other: The geometry to compare with.

        Returns:
            Whether some renumbering of points and contexts carries one's incidences to the other's.

        Raises:
            TypeError: If ``other`` is no ``Geometry``.
        """
        return is_isomorphic(self._system, system_of(other))

    def draw(self, assignment: ArrayLike | None = None, *, ax: Axes | None = None) -> Figure:
        """Draw the geometry, with its negative contexts dashed.

        A Mermin square, a pentagram, a doily or a two-spread is drawn as in the literature,
        whatever its labels and numbering. A graph is drawn with straight edges. In any other
        geometry, a context is a small square joined to its points.

        Args:
            assignment: ±1 per point. Its -1 points are filled, and the contexts that it violates
                are thick and orange.
            ax: Where to draw. The default is a new figure, which pyplot does not manage.

        Returns:
            The figure that holds the drawing.

        Raises:
            ValueError: If there are more than 2,000 points and contexts together.
        """
        from ._drawing._figure import draw

        return draw(self._contents, assignment, ax)

    def _restrict(self, contexts: NDArray) -> tuple[Geometry, NDArray[np.intp]]:
        """Return a subgeometry, and the number that each of its points has here."""
        system, old = self._system.restricted(contexts)
        labels = self._labels and tuple(self._labels[point] for point in old.tolist())
        problem = self._problem and self._problem.restricted(old.tolist())
        return self._of(Contents(system, labels, problem)), old

    @property
    def _contents(self) -> Contents:
        return Contents(self._system, self._labels, self._problem)

    @cached_property
    def _context_tuples(self) -> tuple[tuple[int, ...], ...]:
        points = self._points.tolist()
        return tuple(tuple(points[start:stop]) for start, stop in pairwise(self._offsets.tolist()))

    @cached_property
    def _sign_tuple(self) -> tuple[int, ...]:
        return tuple(self._signs.tolist())

    @cached_property
    def _system(self) -> LinearSystem:
        return LinearSystem(self._points, self._offsets, self._signs, self._num_points)

    @cached_property
    def _digest(self) -> str:
        """A fingerprint that is the same in every process."""
        digest = hashlib.sha256(repr((self._num_points, self._labels)).encode())
        for array in (self._points, self._offsets, self._signs):
            digest.update(array.data)
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Geometry) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __deepcopy__(self, memo: dict[int, Any]) -> Geometry:
        return self

    def __repr__(self) -> str:
        return (
            f"<Geometry: {self._num_points} points, {self.num_contexts} contexts, "
            f"{np.count_nonzero(self._signs < 0)} negative>"
        )

    def _repr_html_(self) -> str:
        title, _ = _description.size_row(self._contents)
        return as_html(title, _description.overview_rows(self._contents))

    def __json_encode__(self) -> dict[str, Any]:
        return _formats.encode(self._contents)

    @classmethod
    def __json_decode__(cls, value: dict[str, Any]) -> Geometry:
        return cls._of(_formats.decode(value))


# Stored experiments name the class by its module, so that must be the public one.
Geometry.__module__ = "qiskit_contextuality.geometry"


def checked_geometry(value: Any) -> Geometry:
    """Return an argument that must be a geometry, or say how to get one from what was given."""
    if isinstance(value, Geometry):
        return value
    raise TypeError(f"Expected a Geometry, not {type(value).__name__}. {_remedy(value)}")


def _remedy(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return f"Read the file with Geometry.read({os.fspath(value)!r})."
    if isinstance(value, str):
        shown = repr(value) if len(value) <= _LONGEST_SHOWN else "..."
        return (
            f"Use geometries.from_name({shown}) for a name, or Geometry.read({shown}) for a file."
        )
    if isinstance(getattr(value, "geometry", None), Geometry):
        return "Pass its .geometry."
    if isinstance(value, FunctionType):
        return f"Call the function: {value.__name__}(...)."
    if hasattr(value, "edge_list") or hasattr(value, "edges"):
        return "For a graph's Max-Cut, use Geometry.from_graph(graph)."
    if hasattr(value, "paulis") and hasattr(value, "coeffs"):
        return "For a cost operator, use Geometry.from_operator(operator)."
    return (
        "Use a catalogue function such as geometries.grid(), geometries.from_name, Geometry.read, "
        "Geometry.from_paulis or Geometry.from_matrix."
    )


def system_of(geometry: Geometry) -> LinearSystem:
    """Return a geometry's equations, as arrays and bit masks."""
    return checked_geometry(geometry)._system


def contents_of(geometry: Geometry) -> Contents:
    """Return a geometry's equations, labels and problem."""
    return geometry._contents


def read_with_format(
    path: str, format: str | None, gram: str | None, distinct: bool | None
) -> tuple[Geometry, str]:
    """Return what ``Geometry.read`` does, and the name of the format that was read."""
    contents, format = _formats.read(path, format, gram, distinct)
    return Geometry._of(contents), format


def json_text(geometry: Geometry) -> Iterator[str]:
    """Yield a geometry's JSON file in pieces."""
    return _formats.json_lines(geometry._contents, np.arange(geometry.num_contexts))


def restricted(geometry: Geometry, contexts: NDArray) -> tuple[Geometry, NDArray[np.intp]]:
    """Return a subgeometry, and the number that each of its points has in the whole."""
    return geometry._restrict(contexts)


def from_rows(rows: NDArray, word_of: Callable[[int], str]) -> Geometry:
    """Build a geometry from a row of codes for each context, and the Pauli word of each code."""
    points, codes = renumber(rows.ravel())
    labels = tuple(map(word_of, codes.tolist()))
    offsets = np.arange(0, rows.size + 1, rows.shape[1], dtype=np.int64)
    return from_arrays(points, offsets, context_signs(labels, points, offsets), len(labels), labels)


def from_arrays(
    points: Points,
    offsets: Offsets,
    signs: NDArray[np.int8],
    num_points: int,
    labels: tuple[str, ...] | None,
) -> Geometry:
    """Build a geometry from arrays that are known to be valid."""
    return Geometry._of(Contents(LinearSystem(points, offsets, signs, num_points), labels))
