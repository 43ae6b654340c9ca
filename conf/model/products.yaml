# One day's profit from ten stocked products. Inputs: those named in demands. Output: profit.
demands: [x1, x2, x3, x4, x5, x6, x7, x8, x9, x10]
stocks: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
prices: [10, 13, 16, 19, 22, 25, 28, 31, 34, 37]
cost: 2.0  # of a unit stocked
