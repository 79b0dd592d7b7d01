# The trade-off between the size of cells and the traffic between them.
# For your own plant: cellrun study=flow_cell_size files=log.csv instances.flow=null
instances:
  flow:
    model: flow
    sizes: [{machines: 20, parts: 80}]
    params: {periods: 1, routes: [1, 1], planted_cells: 4, noise: 0.2, tightness: 0}
sweep: {max_cell_size: [3, 4, 5, 6, 8, 10, 12]}
settings: {min_cell_size: 2}
methods: [exact]
time_limit: 20
