# Independent runs of the whole length, with no companion.
use: wabr
companion: none
