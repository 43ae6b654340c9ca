# Model-averaged draws with the simulation noise taken out. It has no options.
{}
