# Message-switched network with fixed routes. Inputs: length, and one interarrival time for each key of routes.
# Output: delay. The defaults are the 4-node ring of Zouaoui (2001), in seconds and bits.
duration: 50.0    # messages arrive for this long, and each is followed until it is delivered
node_time: 0.001  # spent at every node of a route, first and last included; or a mapping from node to time
links:            # one queue serves both directions; a message holds it for propagation + length / capacity
  - {ends: [1, 2], capacity: 275000.0, propagation: 0.000666666666666667}  # 100 miles at 150,000 miles a second
  - {ends: [2, 3], capacity: 275000.0, propagation: 0.001333333333333333}  # 200 miles
  - {ends: [3, 4], capacity: 275000.0, propagation: 0.002}                 # 300 miles
  - {ends: [4, 1], capacity: 275000.0, propagation: 0.002666666666666667}  # 400 miles
routes:           # the name of a flow's interarrival input: the nodes that its messages visit
  gap_1_2: [1, 2]
  gap_1_3: [1, 2, 3]
  gap_1_4: [1, 4]
  gap_2_1: [2, 1]
  gap_2_3: [2, 3]
  gap_2_4: [2, 1, 4]
  gap_3_1: [3, 2, 1]
  gap_3_2: [3, 2]
  gap_3_4: [3, 4]
  gap_4_1: [4, 1]
  gap_4_2: [4, 3, 2]
  gap_4_3: [4, 3]
