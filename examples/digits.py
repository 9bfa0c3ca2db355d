"""Classify handwritten digits by the shapes of the holes in their outlines.

The images are scikit-learn's copy of the UCI optical digits (Alpaydin and Kaynak).
"""

from _common import compare
from sklearn.datasets import load_digits

from sklearn_loopforest.preprocessing import ImageContours


def main() -> None:
    digits = load_digits()
    # Eight pixels a side are too coarse to have a shape, so trace smooth outlines.
    outlines = ImageContours(level=7, pad=2, zoom=3).transform(digits.images)
    compare(outlines, digits.target, oriented=True)
    print("\nAll but the last ignore orientation: to them a 6 is a 9.")


if __name__ == "__main__":
    main()
