# The mean response when each known input is an uncertain constant.
latin: false
hypercubes: null  # split the draws among this many independent Latin hypercubes, for a valid interval
reps: 1
