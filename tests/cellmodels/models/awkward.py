"""Draws what the generators avoid: ties, zeros, twins, barely met limits, and numbers of any magnitude."""

import copy
import itertools
import random

LARGEST = 1e15


class Draw(random.Random):
    """An instance has small whole numbers, or these in an odd unit for each kind, or any magnitudes."""

    def __init__(self, seed):
        super().__init__(seed)
        self.style = self.choice(["plain", "plain", "units", "spread", "spread"])
        self.reach = self.choice([3, 6, 12])
        self.units = {}

    def amount(self, kind, zero=0.15, most=LARGEST):
        if self.random() < zero:
            return 0
        value = self.choice([1, 1, 2, 3, 5, round(self.uniform(1, 9), 2)])
        if self.style == "units":
            value *= 10.0 ** self.units.setdefault(kind, self.choice([-6, -6, -3, 0, 3, 7, 14]))
        elif self.style == "spread" and self.random() < 0.5:
            value *= 10.0 ** self.randint(-self.reach // 2, self.reach)
        return min(value, most)

    def machines(self, *counts):
        return [f"M{number}" for number in range(self.choice(counts))]

    def route(self, names, length, option, widest=3):
        """A machine may come twice, and some never."""
        widths = [min(len(names), self.choice([1, 1, 2, widest])) for _ in range(length)]
        return [{name: option() for name in self.sample(names, width)} for width in widths]

    def parts(self, lengths, part):
        """`part(length)` draws one; some are copies of the one before."""
        rows = []
        for number, length in enumerate(lengths):
            twin = rows and len(rows[-1]["routes"][0]) <= length and self.random() < 0.2
            rows.append((copy.deepcopy(rows[-1]) if twin else part(length)) | {"name": f"P{number}"})
        return rows

    def twins(self, machines):
        """Some machines get the data of the one before."""
        for before, machine in itertools.pairwise(machines):
            if self.random() < 0.15:
                machine |= before | {"name": machine["name"]}
        return machines

    def capacities(self, names, parts, copies=1):
        """Near the loads of one random allocation, shared among up to so many copies."""
        loads = {name: [0.0] * self.randint(1, copies) for name in names}
        for part in parts:
            for step in part["routes"][0]:
                name = self.choice(list(step))
                loads[name][self.randrange(len(loads[name]))] += part["demand"] * step[name]["time"]
        factors = [1, 1, 1, 1, 1 + 1e-7, 1 - 1e-5, 1 - 2e-8, 0.7, 1.5, 3, 1e6]
        return {name: min(max(each) * self.choice(factors), LARGEST) for name, each in loads.items()}

    def work(self):
        """A demand and a time whose product can be a capacity."""
        return self.amount("demand", zero=0.1, most=1e7), lambda: self.amount("time", most=1e7)
