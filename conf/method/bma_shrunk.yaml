# Model-averaged draws, with their means shrunk to take out the simulation noise. It has no options.
{}
