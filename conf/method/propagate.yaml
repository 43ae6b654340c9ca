# The mean response when each known input is an uncertain constant.
latin: false
reps: 1
