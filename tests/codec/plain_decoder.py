"""A decoder of stream version 2, written from docs/stream-format.md and in its names and order.

It shares nothing with the library, and is meant to be read, not to be fast. It checks every checksum, but it is not
hardened against forged streams.

    stream = Stream(Path("depth.mcz").read_bytes())
    values = decode(stream, edges)  # [time, layer, vertex]. A stream that has its graph needs no edges.
"""
import struct
import zlib
from collections import Counter
from dataclasses import dataclass, field
from itertools import accumulate, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.int64]
Bits = NDArray[np.uint64]
Edges = dict[tuple[int, int], float]  # The weight of each edge (i, j) with i < j.
Lists = list[dict[int, int]]  # For each vertex, its neighbours in order, with their weights or shares.
Name = tuple[object, ...]  # A model's name and indices.


def require(condition: bool, message: str) -> None:
    if not condition:
        raise ValueError(message)


# Arithmetic

def word(x: int) -> int:
    return (x + 2**63) % 2**64 - 2**63


def double(bits: int) -> float:
    return float(struct.unpack("<d", struct.pack("<Q", bits))[0])


def rounded(x: Words, k: int) -> Words:
    return (x + (1 << k - 1)) >> k


width = int.bit_length


def blend(a: int, b: int, w: int) -> int:
    return ((32 - w) * a + w * b + 16) // 32


def hash_sum(a: object, b: object) -> int:
    """The sum of hash(a, b) over two sequences, modulo 2^64."""
    z = np.asarray(a, np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.asarray(b, np.uint64)
    for factor in 0xFF51AFD7ED558CCD, 0xC4CEB9FE1A85EC53:
        z = (z ^ z >> np.uint64(33)) * np.uint64(factor)
    return int((z ^ z >> np.uint64(33)).sum())


# 1. Records

class Reader:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, n: int) -> bytes:
        self.at += n
        require(self.at <= len(self.data), "the stream is cut short")
        return self.data[self.at - n:self.at]

    def rest(self) -> bytes:
        return self.take(len(self.data) - self.at)

    def integer(self, n: int) -> int:
        return int.from_bytes(self.take(n), "little")

    def varint(self) -> int:
        byte = self.integer(1)
        return byte if byte < 128 else byte - 128 + 128 * self.varint()

    def text(self) -> bytes:
        return self.take(self.varint())

    def short_real(self) -> float:
        n = self.integer(1)
        return double(self.integer(n) << 8 * (8 - n))

    def record(self) -> "Reader":
        contents = self.text()
        require(zlib.crc32(self.data[:self.at]) == self.integer(4), "a record fails its CRC")
        return Reader(contents)


class Chunk:
    def __init__(self, contents: Reader, N: int) -> None:
        self.first_time = contents.varint()
        self.times, flags = divmod(contents.varint(), 16)
        self.is_last, self.reads_weights = bool(flags & 1), bool(flags & 4)
        self.range = (contents.short_real(), contents.short_real()) if flags & 2 else None
        self.weights_hash = contents.integer(4) if flags & 8 else None
        self.doubtful = list(accumulate(contents.varint() for _ in range(contents.varint()))) if flags & 8 else []
        C = 2**(width(min(max(N // 65536, 1), 16)) - 1)
        self.coders = [contents.text() for _ in range(C - 1)] + [contents.rest()] if self.times else []


class Stream:
    def __init__(self, data: bytes) -> None:
        reader = Reader(data)
        require(reader.take(7) == b"\x89MCZ\r\n\x02", "this is no stream of version 2")
        header = reader.record()
        flags, self.N, self.edges_hash = header.varint(), header.varint(), header.integer(4)
        self.is_complex, self.is_single = bool(flags & 1), bool(flags & 2)
        self.layers = header.varint() if flags & 8 else 1
        self.S = self.layers * (2 if self.is_complex else 1)
        self.axes = header.text().decode() if flags & 16 else ""
        names, self.axes_on_request = divmod(header.varint() if flags & 16 else 0, 2)
        self.names = [header.text().decode() for _ in range(names)]
        self.edges = read_graph(Coder(header.rest()), self.N) if flags & 4 else None
        self.chunks: list[Chunk] = []
        self.times = 0
        while not (self.chunks and self.chunks[-1].is_last):
            self.chunks.append(Chunk(reader.record(), self.N))
            require(self.chunks[-1].first_time == self.times, "a chunk is out of place")
            self.times += self.chunks[-1].times
        require(not reader.rest(), "bytes follow the last chunk")


# 2. The graph

def grades_for(chunk: Chunk, edges: Edges) -> list[int]:
    """The grades that the chunk was encoded with, by edge number."""
    if not chunk.reads_weights:
        return [0] * len(edges)
    bits: list[int] = np.array([edges[edge] for edge in sorted(edges)], np.float64).view(np.uint64).tolist()
    grades = [(b + 0x55555555555) >> 44 for b in bits]
    for entry in chunk.doubtful:
        e, lowest_bit = divmod(entry, 2)
        if grades[e] % 2 != lowest_bit:
            grades[e] += 1 if (bits[e] + 2**43 + 0x55555555555) >> 44 != grades[e] else -1
    weights_hash = hash_sum(range(len(grades)), grades) % 2**32 | 1 if len(set(grades)) > 1 else None
    require(weights_hash == chunk.weights_hash, "the graph has other weights")
    return grades


def integer_graph(N: int, edges: Edges, grades: list[int]) -> Lists:
    T = max(grades, default=0) >> 8
    graph: Lists = [{} for _ in range(N)]
    for (i, j), g in zip(sorted(edges), grades):
        graph[i][j] = graph[j][i] = max(1, ((256 + g % 256) * 2**13) >> (T - (g >> 8)))
    return graph


# 3. The hierarchy

def renumbered(graph: Lists, order: list[int]) -> Lists:
    """The vertex order[i] gets the number i."""
    number = {vertex: i for i, vertex in enumerate(order)}
    return [{number[j]: w for j, w in graph[vertex].items()} for vertex in order]


def local_order(graph: Lists) -> list[int]:
    order: list[int] = []
    number: dict[int, int] = {}
    unnumbered = (i for i in count() if i not in number)
    for head in range(len(graph)):
        if head == len(order):
            order.append(next(unnumbered))
            number[order[-1]] = head
        for j in graph[order[head]]:
            if j not in number:
                number[j] = len(order)
                order.append(j)
    old_cost = sum(width(abs(i - j)) for i in order for j in graph[i])
    new_cost = sum(width(abs(number[i] - number[j])) for i in order for j in graph[i])
    return order if new_cost + sum(map(len, graph)) < old_cost else sorted(order)


def rungs_of(graph: Lists) -> list[int]:
    n, e = len(graph), sum(map(len, graph))
    hubs = sorted((i for i in range(n) if len(graph[i]) * n > 3 * e), key=lambda i: (-len(graph[i]), i))
    colour = [-1] * n
    for i in hubs + list(range(n)):
        if colour[i] < 0:
            taken = {colour[j] for j in graph[i]}
            colour[i] = next(c for c in count() if c not in taken)
    counts = Counter(colour[i] for i in range(n) if graph[i])
    total = sum(counts.values())
    if 3 * counts[0] > 2 * total:
        return [int(colour[i] == 0 and len(graph[i]) > 0) for i in range(n)]
    rung_of_colour, known, size, r = [0], counts[0], 0, 1
    for c in range(1, len(counts)):
        rung_of_colour.append(r)
        size += counts[c]
        if 4 * size >= max(known, total - known) and 10 * (total - known - size) >= total:
            known, size, r = known + size, 0, r + 1
    return [rung_of_colour[c] for c in colour]


def coarser(graph: Lists, rung: list[int]) -> Lists:
    kept = {vertex: g for g, vertex in enumerate(i for i, r in enumerate(rung) if r == 0)}
    group = [kept[i if i in kept else min(j for j in graph[i] if j in kept)] for i in range(len(graph))]
    result: Lists = [{} for _ in kept]
    for vertex, g in kept.items():
        for member in [vertex] + [j for j in graph[vertex] if group[j] == g]:
            for j, w in graph[member].items():
                if group[j] != g:
                    result[g][group[j]] = result[g].get(group[j], 0) + w
    return result


def shares_of(weights: dict[int, int]) -> dict[int, int]:
    if not weights:
        return {}
    W = sum(weights.values())
    s = width(W >> 24)
    shares = {j: ((w >> s) * (2**47 // (W >> s))) >> 32 for j, w in weights.items()}
    shares[min(shares)] += 2**15 - sum(shares.values())
    return shares


class Means:
    """Called with x, it gives mean(x) over each of its lists."""

    def __init__(self, lists: Lists) -> None:
        self.lists = [shares_of(weights) for weights in lists]
        self.owners = np.repeat(np.arange(len(lists)), [len(shares) for shares in lists])
        self.neighbours = np.array([j for shares in self.lists for j in shares], np.int64)
        self.shares = np.array([share for shares in self.lists for share in shares.values()], np.int64)

    def __call__(self, x: Words) -> Words:
        sums = np.zeros(len(self.lists), np.int64)
        np.add.at(sums, self.owners, self.shares * x[self.neighbours])
        return rounded(sums, 15)


class Rung(NamedTuple):
    first: int
    end: int
    level: int
    mean: Means  # Over its rows' rung lists.


class Hierarchy:
    def __init__(self, graph: Lists) -> None:
        order = local_order(graph)
        graph, finer = renumbered(graph, order), []
        while any(graph):
            rung = rungs_of(graph)
            finer.append((graph, rung))
            graph = coarser(graph, rung)
        self.rungs: list[Rung] = []
        self.level_means: list[Means] = []
        self.level_lists: Lists = []
        vertices = list(range(len(graph)))  # The vertex of each row, in the level at hand.
        self.add_level([{0: 1} if root else {} for root in vertices], [1, len(vertices) - 1])
        for graph, rung in reversed(finer):
            members = [[i for i in range(len(graph)) if rung[i] == r] for r in range(max(rung) + 1)]
            vertices = [members[0][i] for i in vertices] + sum(members[1:], [])
            self.add_level(renumbered(graph, vertices), [len(m) for m in members[1:]])
        self.vertex_of_row = [order[i] for i in vertices]
        self.earlier = [[j for j in neighbours if j < row] for row, neighbours in enumerate(self.level_lists)]

    def add_level(self, lists: Lists, rung_sizes: list[int]) -> None:
        for rows in filter(None, rung_sizes):
            first = len(self.level_lists)
            self.level_lists += lists[first:first + rows]
            rung_lists = [{j: w for j, w in weights.items() if j < first} for weights in self.level_lists[first:]]
            self.rungs.append(Rung(first, first + rows, len(self.level_means), Means(rung_lists)))
        self.level_means.append(Means(lists))


# 4. The range coder

def size(m: int) -> int:
    x = min(m + 1, 2**64 - 1)
    k = width(x) - 1
    return 2048 * (k - 1) + ((x * 2048) >> k)


def shift(E: int) -> int:
    return min(max(E // 2048 - 1, 0), 59)


def class_of(E: int) -> int:
    if E >= 2048:
        return E // 512 % 4 + (18 if E < 4096 else 22)
    k = width(E + 4) - 1
    return 2 * k - 6 + ((E + 4) >> (k - 1))


class Table:
    def __init__(self, its_class: int) -> None:
        E = next(E for E in count() if class_of(E) == its_class)
        M = ((2048 + E % 2048) << E // 2048) - 2048
        m, left = (3 * M // 2 + 2) >> shift(E), 6144
        self.counts: list[int] = []
        for _ in range(16):
            rest = left * m // (m + 2048)
            self.counts.append(left - rest)
            left, m = rest, max(m, 512)
        self.counts[15] += left
        self.refresh()

    def refresh(self) -> None:
        T = sum(self.counts)
        self.tail = [((sum(self.counts[v + 1:]) * (65520 * 2**24 // T)) >> 24) + 15 - v for v in range(16)]
        if T > 2**17:
            self.counts = [c // 2 for c in self.counts]
        self.wait = T // 2048 + 1


class Coder:
    """A range coder with its models, each of which is made when it is first named."""

    def __init__(self, data: bytes) -> None:
        self.front, self.back = iter(data), reversed(data)
        self.held = self.held_bits = 0
        self.range, self.code = 2**32 - 1, int.from_bytes(bytes(next(self.front, 0) for _ in range(4)), "big")
        self.models: dict[Name, tuple[int, int]] = {}
        self.tables: dict[Name, Table] = {}

    def raw(self, n: int) -> int:
        while self.held_bits < n:
            self.held |= next(self.back, 0) << self.held_bits
            self.held_bits += 8
        self.held, result = divmod(self.held, 1 << n)
        self.held_bits -= n
        return result

    def narrow(self, a: int, b: int) -> None:
        self.code, self.range = self.code - a, b - a
        while self.range < 2**24:
            self.code, self.range = 256 * self.code + next(self.front, 0), 256 * self.range

    def bit(self, *name: object) -> int:
        p, n = self.models.get(name, (32768, 0))
        t = (self.range >> 16) * p
        one = self.code < t
        self.narrow(*((0, t) if one else (t, self.range)))
        move = ((65520 - p if one else p - 16) * (65536 // (2 * n + 3)) + 16383) >> 15
        self.models[name] = (p + move if one else p - move, min(n + 1, 255))
        return int(one)

    def ones(self, most: int, *name: object) -> int:
        return next((k for k in range(most) if not self.bit(*name, k)), most)

    def gamma(self, *name: object) -> int:
        L = self.ones(64, "gamma", *name)
        return (1 << L - 1) + self.raw(L - 1) if L else 0

    def sign(self, m: int) -> int:
        return word(-m if m and self.raw(1) else m)

    def signed(self, *name: object) -> int:
        return self.sign(self.gamma(*name))

    def symbol(self, table: Table) -> int:
        u = self.range >> 16
        v = next(v for v in range(16) if self.code >= u * table.tail[v])
        self.narrow(u * table.tail[v], u * table.tail[v - 1] if v else self.range)
        table.counts[v] += 256
        table.wait -= 1
        if table.wait == 0:
            table.refresh()
        return v

    def first_step(self, model: str, E: int, variant: int) -> int:
        name = (model, class_of(E), variant)
        if name not in self.tables:
            self.tables[name] = Table(class_of(E))
        return self.symbol(self.tables[name])

    def second_step(self, model: str, E: int, v: int) -> int:
        return ((v + self.gamma(model) if v == 15 else v) << shift(E)) + self.raw(shift(E))


# 5. A signal

EXACT, LINEAR, LOGARITHMIC = range(3)
PLAIN, NEGATIVE, ZERO, MARK = range(4)


class Quantizer(NamedTuple):
    mapping: int = EXACT
    positive: int = 0
    fits_float: int = 0
    scale: int = 0
    offset: int = 0

    @property
    def step(self) -> int:
        return 1 if self.mapping == EXACT else 63


class Predictor(NamedTuple):
    median: int = 0
    smoothing: int = 0
    taper: int = 0
    zeros_known: int = 0


class Signal(NamedTuple):
    quantizer: Quantizer
    kinds: list[int]
    marks: dict[int, int]
    points: Words


def references_of(k: int, S: int) -> list[int]:
    oldest = min(k, max(16, 3 * S))
    candidates = sorted((100 * b + 101 * abs(a), b * S - a) for b in range(oldest + 17) for a in range(-16, 17)
                        if 0 <= k % S + a < S and 1 <= b * S - a <= oldest)
    return [k - age for _, age in candidates[:16]]


def read_quantizer(coder: Coder, nearest: Quantizer) -> Quantizer:
    mapping = coder.raw(2)
    if mapping == EXACT:
        return Quantizer(scale=coder.raw(6))
    positive, fits_float = coder.raw(1), coder.raw(1)
    scale = nearest.scale + coder.signed("scale") if mapping == nearest.mapping else coder.raw(21)
    return Quantizer(mapping, positive, fits_float, scale, word(nearest.offset + coder.signed("offset")))


def read_patches(coder: Coder) -> dict[int, int]:
    patches, row = {}, -1
    for _ in range(coder.gamma("patch count")):
        row += coder.gamma("patch gap") + 1
        patches[row] = coder.raw(64)
    return patches


def read_predictor(coder: Coder) -> Predictor:
    median = coder.raw(3)
    return Predictor(median) if median else Predictor(0, coder.raw(3), coder.raw(4), coder.raw(1))


def bits_of(signal: Signal, patches: dict[int, int], is_single: bool) -> Bits:
    quantizer, p, h = signal.quantizer, signal.points, double(signal.quantizer.scale << 42)
    if quantizer.mapping == EXACT:
        bits = np.where(p >= 0, p << quantizer.scale, ((-1 - p) << quantizer.scale) + word(2**63))
    elif quantizer.mapping == LINEAR:
        q = np.maximum(p + quantizer.offset, 0) if quantizer.positive else p + quantizer.offset
        bits = ((2 * q + 1).astype(np.float64) * (h / 2)).view(np.int64)
    else:
        q = (p + quantizer.offset) * int(h)
        f = q % 2**52
        a, b = f >> 26, f % 2**26
        bits = (q - f + (2 * f + a * a + ((a * b) >> 25)) // 3) & (2**63 - 1)
    if is_single and quantizer.mapping != EXACT:
        bits = (bits + 2**28) >> 29 << 29
    result, kinds = bits.view(np.uint64), np.array(signal.kinds)
    result[kinds == NEGATIVE] |= np.uint64(2**63)
    result[kinds == ZERO] = 0
    for row, replacement in (signal.marks | patches).items():
        result[row] = replacement
    return result


def read_chunk(stream: Stream, chunk: Chunk, hierarchy: Hierarchy) -> NDArray[np.float64]:
    """The values, as [signal, vertex]."""
    N, S, coders = stream.N, stream.S, [Coder(data) for data in chunk.coders]
    coder, predictor, check = coders[0], Predictor(), 0
    masks, interpolation, medians = Masks(coder, hierarchy), Interpolation(coders, hierarchy), Medians(coder, hierarchy)
    signals: list[Signal] = []
    result = np.empty((chunk.times * S, N))
    for k in range(len(result)):
        references = [signals[r] for r in references_of(k, S)]
        nearest = references[0] if k else Signal(Quantizer(), [PLAIN] * N, {}, np.zeros(N, np.int64))
        quantizer = read_quantizer(coder, nearest.quantizer) if coder.bit("new quantizer") else nearest.quantizer
        kinds, marks = masks.read(nearest.kinds) if coder.bit("new mask") else (nearest.kinds, nearest.marks)
        patches = read_patches(coder)
        predictor = read_predictor(coder) if coder.bit("new predictor") else predictor
        if predictor.median:
            points = medians.read(predictor.median, quantizer.step, kinds, nearest.points)
        else:
            points = interpolation.read(predictor, quantizer, kinds, [r.points for r in references])
        signals.append(Signal(quantizer, kinds, marks, points))

        bits = bits_of(signals[k], patches, stream.is_single)
        check += hash_sum(k * N + np.arange(N) + 1, bits)
        if (k + 1) % (((2**20 - 1) // (N * S) + 1) * S) == 0 or k + 1 == len(result):
            require(coder.raw(64) == check % 2**64, "the decoded values fail their check")
            check = 0

        values = bits.view(np.float64)
        if chunk.range and quantizer.mapping == LINEAR:
            (low, high), has_code = chunk.range, np.array(kinds) < ZERO
            values[has_code & (values < low)] = low
            values[has_code & (values > high)] = high
        result[k, hierarchy.vertex_of_row] = values
    return result


def decode(stream: Stream, edges: Edges | None = None) -> NDArray[Any]:
    """The values in the stream's own type, as [time, layer, vertex]."""
    edges = (stream.edges or {}) if edges is None else edges
    edges_hash = hash_sum([i for i, _ in edges], [j for _, j in edges]) % 2**32
    require(edges_hash == stream.edges_hash, "the graph has other edges")
    parts = [np.empty((0, stream.N))]
    for chunk in stream.chunks:
        if chunk.times:
            hierarchy = Hierarchy(integer_graph(stream.N, edges, grades_for(chunk, edges)))
            parts.append(read_chunk(stream, chunk, hierarchy))
    values = np.concatenate(parts).reshape(stream.times, stream.S // stream.layers, stream.layers, stream.N)
    pairs = np.ascontiguousarray(np.moveaxis(values, 1, -1), np.float32 if stream.is_single else np.float64)
    return (pairs.view(np.complex64 if stream.is_single else np.complex128) if stream.is_complex else pairs)[..., 0]


# 6. The mask

@dataclass
class Masks:
    coder: Coder
    hierarchy: Hierarchy
    latest: list[int] = field(default_factory=lambda: [0x7FF8000000000000, 2**63, 0, 0])

    def read(self, nearest: list[int]) -> tuple[list[int], dict[int, int]]:
        def ask(q: int, no: int, yes: int, so: bool) -> int:
            return self.coder.bit("kinds", q, min(no, 3), min(yes, 3), so, min(changed, 2), min(border, 2))

        used = [self.coder.bit("used", kind) for kind in range(4)]
        kinds: list[int] = []
        marks = {}
        for row, was in enumerate(nearest):
            earlier = self.hierarchy.earlier[row]
            c = [sum(kinds[j] == kind for j in earlier) for kind in range(4)]
            changed = sum(kinds[j] != nearest[j] for j in earlier)
            border = sum(j > row and nearest[j] != was for j in self.hierarchy.level_lists[row])
            if any(used[:2]) and any(used[2:]):
                P = 2 * ask(2, c[0] + c[1], c[2] + c[3], was >= 2)
            else:
                P = 2 * any(used[2:])
            kinds.append(P + (ask(P // 2, c[P], c[P + 1], was == P + 1) if used[P] and used[P + 1] else used[P + 1]))
            if kinds[row] == MARK:
                j = next((j for j in range(4) if self.coder.bit("latest", j)), None)
                if j is None:
                    j, self.latest[3] = 3, self.coder.raw(64)
                marks[row] = self.latest.pop(j)
                self.latest.insert(0, marks[row])
        return kinds, marks


# 7. Interpolation

@dataclass
class Multipliers:
    coder: Coder
    name: str
    z: int = 13

    def read(self, before: list[int]) -> list[int]:
        coder, name = self.coder, self.name
        if not coder.bit(name, "any"):
            return before
        number = len(before) + coder.signed(name, "count")
        require(0 <= number <= 16, "there are too many multipliers")
        result = (before + [0] * number)[:number]
        for i in range(number):
            if coder.bit(name, "changed"):
                self.z = (self.z + coder.signed(name, "shift")) % 64
                result[i] = word(result[i] + (coder.sign(2 * coder.gamma(name, "multiple") + 1) << self.z))
        return result


def steps_of(rungs: int, step: int, taper: int) -> list[int]:
    steps, t = [step], 256 * 63
    for _ in range(rungs - 1):
        t = t * (32 - taper) // 32
        steps.insert(0, 1 if step == 1 else max(t >> 8, 7) | 1)
    return steps


def chebyshev_steps(K: int) -> list[tuple[int, int]]:
    """Each step's keep and length."""
    U = 2**24
    b = min(U // 2, 4 * U // K**2)
    m, h = 2 * (U + b), 2 * (U - b)
    steps, rho = [(0, U**2 // m // 256)], h * U // m
    for _ in range(K - 1):
        new_rho = U**2 // (2 * m * U // h - rho)
        steps.append((new_rho * rho // U // 256, 2 * new_rho * U // h // 256))
        rho = new_rho
    return steps


def predict(hierarchy: Hierarchy, rung: Rung, known: Words, is_hole: NDArray[np.bool_], smoothing: int,
            mix: list[int]) -> Words:
    """It also moves the holes among the rows of `known` before the rung."""
    if rung.level == 0 or smoothing == 0:
        return rung.mean(known)
    mean = hierarchy.level_means[rung.level]
    x = known[:len(mean.lists)].copy()
    c = next((c for c in range(1, 10) if 4 * c * c * rung.first >= 25 * len(x)), 10)
    K = 2 if smoothing == 1 else (smoothing - 1) * c
    for later in hierarchy.rungs:
        if later.level == rung.level and later.first >= rung.first:
            x[later.first:later.end] = later.mean(x)
    d, before_step = np.zeros_like(x), []
    for keep, length in chebyshev_steps(K):
        before_step.append(x)
        y = x - mean(x)
        d = rounded(keep * d - length * (y - mean(y)), 16)
        d[:rung.first] *= is_hole[:rung.first]
        x = x + d
    known[:rung.first] = x[:rung.first]
    mixed = sum((multiplier * (before_step[j * K // 3] - x) for j, multiplier in enumerate(mix)), np.zeros_like(x))
    return (x + rounded(mixed, 16))[rung.first:rung.end]


class Interpolation:
    def __init__(self, coders: list[Coder], hierarchy: Hierarchy) -> None:
        self.hierarchy, self.codes = hierarchy, Codes(coders, hierarchy)
        self.weight_model, self.mix_model = Multipliers(coders[0], "weights"), Multipliers(coders[0], "mixes")
        self.weights: list[int] = []
        self.mixes: dict[int, list[int]] = {}
        self.smoothing = 0

    def read(self, predictor: Predictor, quantizer: Quantizer, kinds: list[int], references: list[Words]) -> Words:
        rungs = self.hierarchy.rungs
        self.weights = self.weight_model.read(self.weights)
        if predictor.smoothing != self.smoothing:
            self.smoothing, self.mixes = predictor.smoothing, {}
        for r in range(len(rungs) if self.smoothing else 0):
            self.mixes[r] = self.mix_model.read(self.mixes.get(r, self.mixes.get(r - 1, [])))
        codes = np.array(self.codes.read(kinds), np.int64)

        x = np.zeros(len(kinds), np.int64)
        base = rounded(sum((weight * points for weight, points in zip(self.weights, references)), x), 16)
        is_known = (np.array(kinds) == ZERO) & bool(predictor.zeros_known)
        is_hole = (np.array(kinds) >= ZERO) & ~is_known
        for r, step in enumerate(steps_of(len(rungs), quantizer.step, predictor.taper)):
            rows = slice(rungs[r].first, rungs[r].end)
            prediction = predict(self.hierarchy, rungs[r], x, is_hole, self.smoothing, self.mixes.get(r, []))
            x[rows] = np.where(is_known[rows], -base[rows] - quantizer.offset, prediction + step * codes[rows])
        return base + x


@dataclass
class Averages:
    sizes: int = 4096
    nears: int = 4096
    befores: int = 4096
    recent: int = 4096


class Codes:
    def __init__(self, coders: list[Coder], hierarchy: Hierarchy) -> None:
        self.coders, self.rungs, self.is_first = coders, hierarchy.rungs, True
        self.H, self.A, self.B = ([0] * len(hierarchy.earlier) for _ in range(3))

    def read(self, kinds: list[int]) -> list[int]:
        """Each row's code, or 0 if it has none."""
        C, codes = len(self.coders), []
        feeds_back = self.is_first and C == 1
        length = 16 if feeds_back else 32
        averages = [Averages() for _ in range(C)]
        for rung in self.rungs:
            rows = list(enumerate(rung.mean.lists, rung.first))
            batches = [dict(rows[i:i + length]) for i in range(0, len(rows), length)]
            for c in range(C):
                for batch in batches[len(batches) * c // C:len(batches) * (c + 1) // C]:
                    codes += self.read_batch(self.coders[c], averages[c], batch, kinds, feeds_back)
        self.is_first = False
        return codes

    def read_batch(self, coder: Coder, so_far: Averages, batch: dict[int, dict[int, int]], kinds: list[int],
                   feeds_back: bool) -> list[int]:
        """`batch` has each row's rung list."""
        H, A, B = self.H, self.A, self.B
        alpha = min(2048, 256 * (so_far.sizes + 131072) // (so_far.nears + 131072))
        beta = min(2048, 256 * (so_far.sizes + 8192) // (so_far.befores + 8192))
        near, before, E, variant = {}, {}, {}, {}
        for row, shares in batch.items():
            near[row] = sum(share * A[j] for j, share in shares.items()) >> 15
            before[row] = blend(sum(share * B[j] for j, share in shares.items()) >> 15, H[row], 26)
            a, b = blend(near[row] * alpha // 256, so_far.recent, 4), before[row] * beta // 256
            E[row] = min(a if self.is_first else blend(a, b, 18), 65535)
            a, b = a + 40, b + 40
            variant[row] = 0 if self.is_first else 1 + (4 * b > a) + (5 * b > 3 * a) + (3 * b > 5 * a) + (b > 4 * a)
        coded = [row for row in batch if kinds[row] < ZERO]
        symbols = [coder.first_step("codes", E[row], variant[row]) for row in coded]
        codes, s = dict.fromkeys(batch, 0), dict(E)
        for row, v in zip(coded, symbols):
            magnitude = coder.second_step("codes", E[row], v)
            codes[row], s[row] = coder.sign(magnitude), min(size(magnitude), 65535)
        for row in batch:
            A[row], B[row] = blend(E[row], s[row], 22), H[row]
            H[row] = s[row] if self.is_first else blend(H[row] * min(beta, 256) // 256, s[row], 10)
        if coded:
            sizes = sum(s[row] for row in coded)
            so_far.sizes += sizes - so_far.sizes // 8
            so_far.nears += sum(near[row] for row in coded) - so_far.nears // 8
            so_far.befores += sum(before[row] for row in coded) - so_far.befores // 8
            so_far.recent = (so_far.recent + sizes // len(coded)) // 2
        for row in coded if feeds_back else []:
            for j in batch[row]:
                A[j] = blend(A[j], s[row], 7)
        return list(codes.values())


# 8. Medians

class Medians:
    def __init__(self, coder: Coder, hierarchy: Hierarchy) -> None:
        self.coder, self.earlier, self.recent = coder, hierarchy.earlier, 2048
        self.F, self.Z = [0] * len(self.earlier), [0] * len(self.earlier)

    def read(self, median: int, step: int, kinds: list[int], nearest: Words) -> Words:
        coder, F, N = self.coder, self.F, len(kinds)
        r = nearest if step == 1 else (nearest + 31) // 63
        R, table = 0, []
        if median == 2:
            R = coder.gamma("table size") + 1
            require(R <= N, "a table is too long")
            table = [coder.sign(coder.raw(coder.raw(7)))]
            for _ in range(R - 1):
                table.append(word(table[-1] + 1 + coder.gamma("table gap")))
            if R == 1:
                return step * np.full(N, table[0], np.int64)
        symbols: list[int] = r.tolist() if median == 3 else [0] * N
        latest = 0
        for row in range(N):
            neighbours = [j for j in self.earlier[row] if kinds[j] < ZERO]
            c1 = sum(F[j] for j in neighbours)
            if kinds[row] < ZERO and median >= 3:
                F[row] = coder.bit("changed", F[row], min(len(neighbours) - c1, 3), min(c1, 3))
            else:
                F[row] = int(kinds[row] < ZERO)
            if F[row]:
                voters = [j for j in neighbours if F[j] or median != 4]
                latest = self.read_symbol(row, voters, sorted(symbols[j] for j in voters) or [latest], R)
            if F[row] or median <= 2:
                symbols[row] = latest
        n = np.array([table[place] for place in symbols] if table else symbols, np.int64)
        return step * (n + r if median == 4 else n)

    def read_symbol(self, row: int, voters: list[int], V: list[int], R: int) -> int:
        """V is sorted, and R is 0 without a table."""
        coder, Z = self.coder, self.Z
        M = V[(len(V) - 1) // 2]
        g = V.count(M)
        nearby = (sum(Z[j] for j in voters) + self.recent) // (len(voters) + 1)
        spread = size(V[-1] - V[0])
        m, below = 0, False
        if coder.bit("miss", min(width(nearby // 128), 7), min(g, 3) if voters else 0, min(len(V) - g, 2)):
            below = M == R - 1 if R and M in (0, R - 1) else bool(coder.bit("below", V[0] < M, V[-1] > M))
            E, variant = (blend(nearby, spread, 8), 1) if spread else (nearby, 0)
            m = 1 if R == 2 else 1 + coder.second_step("medians", E, coder.first_step("medians", E, variant))
        s = size(m)
        Z[row], self.recent = (s + nearby) // 2, blend(self.recent, s, 2)
        for j in voters:
            Z[j] = blend(Z[j], s, 7)
        return word(M - m if below else M + m)


# 9. A graph inside the stream

@dataclass
class Entry:
    vertex: int
    degree: int = 0
    stride: int = 0
    guess: int = 0


def read_graph(coder: Coder, N: int) -> Edges:
    edges: Edges = {}
    weights: list[float] = []
    i, e = 0, 1023

    def counted(name: object, context: int) -> int:
        ones = coder.ones(8, name, min(context, 7))
        return ones + coder.gamma(name) if ones == 8 else ones

    def join(a: Entry, b: Entry) -> None:
        nonlocal i, e
        i = counted("index", i)
        if i == 0:
            e += coder.signed("exponent")
            z = 29 * coder.bit("short")
            weight = double((e << 52) + (coder.raw(52 - z) << z))
            if len(weights) < 255:
                weights.append(weight)
        edges[min(a.vertex, b.vertex), max(a.vertex, b.vertex)] = weights[i - 1] if i else weight
        a.degree += 1
        b.degree += 1

    queue: list[Entry] = []
    queued: set[int] = set()
    unqueued = (vertex for vertex in count() if vertex not in queued)
    for at in range(N):
        if at == len(queue):
            queue.append(Entry(next(unqueued)))
            queued.add(queue[at].vertex)
        head = queue[at]
        for end in 0, 1:
            p = 0
            for k in range(counted(("queued", end), head.degree)):
                p += counted(("gap", end), k) + 1
                join(head, queue[len(queue) - p if end else at + p])
        for k in range(counted("fresh", head.degree)):
            guesses = head.vertex, queue[-1].vertex, head.vertex + head.stride, queue[-2:][0].vertex
            g = counted("guess", 4 + queue[-1].guess if k else head.guess)
            vertex = guesses[g] + coder.signed("difference", g)
            queue.append(Entry(vertex, 0, vertex - head.vertex, g))
            queued.add(vertex)
            join(head, queue[-1])
    return edges
