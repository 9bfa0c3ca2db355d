"""Classify handwritten digits by their shapes.

The images are scikit-learn's copy of the UCI optical digits (Alpaydin and Kaynak).
"""

from _common import compare

from sklearn_loopforest.datasets import load_digit_masks

if __name__ == "__main__":
    compare(*load_digit_masks(), oriented=True)
    print("\nAll but the last ignore orientation: to them a 6 is a 9.")
