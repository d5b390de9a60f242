"""Slow, obvious versions of what the package does quickly."""

import math
from functools import cache
from itertools import combinations, product


def fit(sizes, capacity, rule):
    loads, bins = [], []
    for size in sizes:
        open_bins = range(len(loads))[-1:] if rule == "next" else range(len(loads))
        fitting = [b for b in open_bins if loads[b] + size <= capacity]
        if not fitting:
            fitting, loads = [len(loads)], [*loads, 0]
        chosen = max(fitting, key=loads.__getitem__) if rule == "best" else fitting[0]
        loads[chosen] += size
        bins.append(chosen)
    return bins


def subsets(values):
    return (chosen for count in range(len(values) + 1) for chosen in combinations(values, count))


def best_partition(count, price):
    """The least total of price(group) over all partitions of range(count)."""

    @cache
    def best(rest):
        if not rest:
            return 0
        groups = ((rest[0], *others) for others in subsets(rest[1:]))
        return min(
            cost + best(tuple(i for i in rest if i not in group))
            for group in groups
            if (cost := price(group)) < math.inf
        )

    price = cache(price)
    return best(tuple(range(count)))


def least_bars(sizes, capacity):
    return best_partition(
        len(sizes), lambda group: 1 if sum(sizes[i] for i in group) <= capacity else math.inf
    )


def least_cost(sizes, stock):
    """Stock is a list of length, quantity and cost. Infinite if it is too little."""

    @cache
    def best(rest, supply):
        options = [math.inf if rest else 0]
        for others in subsets(rest[1:]) if rest else ():
            left = tuple(i for i in rest[1:] if i not in others)
            for s, (length, _, cost) in enumerate(stock):
                if supply[s] and sum(sizes[i] for i in (rest[0], *others)) <= length:
                    options.append(
                        cost + best(left, (*supply[:s], supply[s] - 1, *supply[s + 1 :]))
                    )
        return min(options)

    return best(
        tuple(range(len(sizes))), tuple(len(sizes) if q is None else q for _, q, _ in stock)
    )


def overlap(a, b):
    return a[0] < b[0] + b[2] and b[0] < a[0] + a[2] and a[1] < b[1] + b[3] and b[1] < a[1] + a[3]


def layouts(sizes, sheet, rotate, placed=()):
    """Every way to put all the sizes on the sheet, as boxes x, y, w, h."""
    if not sizes:
        yield placed
    elif sum(w * h for w, h in (*sizes, *(box[2:] for box in placed))) <= sheet[0] * sheet[1]:
        for w, h in {sizes[0], sizes[0][::-1]} if rotate else [sizes[0]]:
            for x, y in product(range(sheet[0] - w + 1), range(sheet[1] - h + 1)):
                if not any(overlap((x, y, w, h), box) for box in placed):
                    yield from layouts(sizes[1:], sheet, rotate, (*placed, (x, y, w, h)))


def least_sheets(sizes, sheet, rotate):
    def price(group):
        chosen = sorted((sizes[i] for i in group), key=math.prod, reverse=True)
        return 1 if next(layouts(chosen, sheet, rotate), None) else math.inf

    return best_partition(len(sizes), price)


def arms(boxes, sheet):
    return [(x + (w - sheet[0]) / 2, y + (h - sheet[1]) / 2) for x, y, w, h in boxes]


def imbalance(boxes, sheet):
    return abs(sum(math.hypot(dx, dy) * (1 if dx >= 0 else -1) for dx, dy in arms(boxes, sheet)))


def moments(boxes, sheet):
    return sum(abs(sum(axis)) for axis in zip(*arms(boxes, sheet)))


def best_balance(sizes, sheet, measure, bin_price):
    def price(group):
        ways = layouts([sizes[i] for i in group], sheet, True)
        return bin_price + min((measure(boxes, sheet) for boxes in ways), default=math.inf)

    return best_partition(len(sizes), price)


def is_guillotine(boxes):
    for axis, box in product((0, 1), boxes):
        low = [b for b in boxes if b[axis] + b[axis + 2] <= box[axis]]
        high = [b for b in boxes if b[axis] >= box[axis]]
        if low and len(low) + len(high) == len(boxes):
            return is_guillotine(low) and is_guillotine(high)
    return len(boxes) < 2


def stages_of(boxes, axis):
    """The stages that a saw takes when its first cuts cross this axis. Trimming is free."""
    if len(boxes) < 2:
        return 0
    cuts = [
        c for c in {b[axis] for b in boxes} if not any(0 < c - b[axis] < b[axis + 2] for b in boxes)
    ]
    strips = [[b for b in boxes if max(c for c in cuts if c <= b[axis]) == cut] for cut in cuts]
    return 1 + max(stages_of(strip, 1 - axis) for strip in strips)


def best_on_stock(sizes, stock, rotate, allowed):
    """The least area left out, and then the least cost. Stock is a list of size, quantity, cost."""

    @cache
    def fits(group, sheet):
        chosen = sorted(group, key=math.prod, reverse=True)
        return any(map(allowed, layouts(chosen, sheet, rotate)))

    @cache
    def best(rest, supply):
        if not rest:
            return 0, 0
        out, cost = best(rest[1:], supply)
        options = [(out + math.prod(sizes[rest[0]]), cost)]
        for others, (s, (sheet, _, price)) in product(subsets(rest[1:]), enumerate(stock)):
            if supply[s] and fits(tuple(sizes[i] for i in (rest[0], *others)), sheet):
                left = tuple(i for i in rest[1:] if i not in others)
                out, cost = best(left, (*supply[:s], supply[s] - 1, *supply[s + 1 :]))
                options.append((out, cost + price))
        return min(options)

    supply = tuple(len(sizes) if quantity is None else quantity for _, quantity, _ in stock)
    return best(tuple(range(len(sizes))), supply)


def flush_fit(parts, width, height):
    """Parts that may turn, on a skyline kept as the height of each column."""
    sky, boxes, parts = [0] * width, [], list(parts)
    while parts and (y := min(sky)) < height:
        x = sky.index(y)
        gap = next((i for i in range(x, width) if sky[i] != y), width) - x
        left, right = ([height, *sky, height][i] - y for i in (x, x + gap + 1))
        high, low = max(left, right), min(left, right)
        options = [
            ((h in (high, height - y)) + (w == gap) * (2 + (h == low)), -i, -turn, w, h)
            for i, part in enumerate(parts)
            for turn, (w, h) in enumerate((part, part[::-1]))
            if w <= gap and y + h <= height
        ]
        w, h = gap, low
        if options:
            _, i, _, w, h = max(options)
            x += (gap - w) * (right > left)
            boxes.append([x, y, w, h])
            del parts[-i]
        sky[x : x + w] = [y + h] * w
    return boxes


def can_be_loaded(instance, layout):
    """Boxes on a grid of half units, cell by cell."""
    room, taken = instance["stock"][layout["stock"]]["size"], {}
    for entry in layout["items"]:
        x, y, z = (range(int(2 * a), int(2 * (a + b))) for a, b in zip(entry["at"], entry["size"]))
        base = list(product(x, y))
        if any(span.stop > 2 * side for span, side in zip((x, y, z), room)):
            return False
        if any(taken.get(cell, (0,))[0] > z.start for cell in base):
            return False
        below = [taken[cell][1] for cell in base if cell in taken and taken[cell][0] == z.start]
        if not all(below) or (z.start and len(below) < instance["support"] * len(base)):
            return False
        bears = instance["items"][entry["item"]].get("stackable", True)
        taken |= dict.fromkeys(base, (z.stop, bears))
    return True
