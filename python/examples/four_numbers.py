"""From four numbers to a matrix, its best form in small integers, and a plot of both against the DCT.

Usage: four_numbers.py PICTURE_OR_FOLDER...
"""

import sys

import orthocodec

VALUES = [1, 3, 6, 10]


def main() -> None:
    small = orthocodec.approximate(VALUES, max_entry=3)
    print(small)

    figures = orthocodec.analyze(small, reference=VALUES)
    print(f"{figures['additions']} additions, total error energy {figures['total_error_energy']:.3f}\n")

    transforms = {"dct": "dct", "mine": VALUES, "mine within 3": small, "rdct": "rdct"}
    print(orthocodec.compare(sys.argv[1:], transforms, plot="four_numbers.svg"))


if __name__ == "__main__":
    main()
