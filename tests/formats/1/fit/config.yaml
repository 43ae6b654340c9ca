data: 25 values, sha256 9576f7f713c8d68f
