"""The textbook's primal simplex method in exact fractions, which no magnitude can mislead."""

from fractions import Fraction


def least(costs, rows):
    """The minimum of a bounded programme over x >= 0, or None. A row is its coefficients, then its limit."""
    count = len(costs)
    # Each row reads: basic = last entry - the sum of entries times nonbasics. Column `count` is an
    # artificial variable that is taken off every row; the last two rows are the two objectives, negated.
    table = [[*map(Fraction, row[:-1]), Fraction(-1), Fraction(row[-1])] for row in rows]
    table += [[*map(Fraction, costs), 0, 0], [*[0] * count, 1, 0]]
    nonbasic, basic = [*range(count), -1], list(range(count, count + len(rows)))

    def pivot(row, column):
        entry, table[row][column] = table[row][column], 1
        table[row] = [value / entry for value in table[row]]
        for index, other in enumerate(table):
            if index != row and (factor := other[column]):
                other[column] = 0
                table[index] = [a - factor * b if b else a for a, b in zip(other, table[row], strict=True)]
        basic[row], nonbasic[column] = nonbasic[column], basic[row]

    def descend(goal, lowest):
        while rising := [
            (name, at) for at, name in enumerate(nonbasic) if table[goal][at] < 0 and name >= lowest
        ]:
            column = min(rising)[1]
            ratios = [
                (row[-1] / row[column], basic[at], at) for at, row in enumerate(table[:-2]) if row[column] > 0
            ]
            pivot(min(ratios)[2], column)

    worst = min(range(len(rows)), key=lambda row: table[row][-1])
    if table[worst][-1] < 0:
        pivot(worst, count)
        descend(-1, -1)
        if -1 in basic:  # it has the lowest number, so it leaves as soon as it can be zero
            return None
    descend(-2, 0)
    return -table[-2][-1]
