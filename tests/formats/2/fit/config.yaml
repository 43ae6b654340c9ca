data: 25 values, sha256 954d7f2d08769b29
