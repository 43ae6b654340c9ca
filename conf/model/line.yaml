# Stations in series. Inputs: interarrival, and those named in stages. Output: flow_time.
stages: [x1, x2]  # a service time, or [route, first, second] for two stations side by side
jobs: 100
