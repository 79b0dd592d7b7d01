# The flow model's exact method against its heuristic, on growing plants.
instances:
  flow:
    model: flow
    replicates: 3
    sizes:
      - {machines: 9, parts: 14, periods: 3, planted_cells: 2}
      - {machines: 16, parts: 40, periods: 3, planted_cells: 3}
      - {machines: 30, parts: 150, periods: 4, planted_cells: 5}
      - {machines: 60, parts: 400, periods: 6, planted_cells: 9}
      - {machines: 100, parts: 1000, periods: 12, planted_cells: 14}
methods: [exact, heuristic]
seeds: 1
time_limit: 10
