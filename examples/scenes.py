"""Tell which shapes an unordered cloud holds, where barcodes cannot."""

from _common import compare

from sklearn_loopforest.datasets import make_scenes


def main() -> None:
    clouds, y = make_scenes(400, random_state=0)
    compare(clouds, y)
    print(
        "\nThis set is built to suit the method: its four shapes have nearly the same "
        "barcode.\nChance is 25%."
    )


if __name__ == "__main__":
    main()
