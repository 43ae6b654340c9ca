# lambda / (mu - lambda) at one value of each rate. Inputs: arrival_rate, service_rate. Output: number_in_system.
{}
