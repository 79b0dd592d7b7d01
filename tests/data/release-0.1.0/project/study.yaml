name: released
examples: [szwarc-4.3-fuzzy, kara-crisp, mahdavi-handling, tavakkoli-1-cost]
instances:
  matrix: {model: grouping, methods: [exact, heuristic, rank_order, mine.solve]}
  front: {model: pareto_layout, params: {parts: 4, machines: 4}, methods: [heuristic, moss, nsga2]}
methods: [exact, heuristic]
iterations: 3
output: study
