flow:
  model: flow
  sizes: [{machines: 9, parts: 14}]
  replicates: 3
  params:
    periods: 3
    operations: [2, 5]
    alternatives: [1, 1]
    routes: [1, 2]
    copies: [1, 1]
    demand: [100, 1000]
    batch: [10, 50]
    time: [1, 7]
    cost: [0, 0]
    relocation_cost: [10, 40]
    drift: 0.4
    turnover: 0.15
    tightness: 0.7
    inter_cost: 1
    planted_cells: 0
    noise: 0.1
  grid: {}
