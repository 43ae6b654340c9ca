# Antithetic bias reduction: the companion starts at the mirror image of the first start.
use: wabr
companion: mirrored
