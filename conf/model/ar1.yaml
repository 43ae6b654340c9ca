# AR(1) series: X_t = mu + alpha (X_{t-1} - mu) + noise. Input: noise. Output: the series x.
mu: 8.12
alpha: 0.9
initial: 0.0  # X_0, which is not part of the series
length: 100
