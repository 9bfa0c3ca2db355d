"""Write a page to turn and slide, a film of the filtration, and a mesh of a cavity."""

import matplotlib.pyplot as plt
from _common import output_folder, save

from sklearn_loopforest import persistence_forest
from sklearn_loopforest.datasets import make_porous_cube
from sklearn_loopforest.plot import animate, interactive_figure


def main() -> None:
    folder = output_folder(__doc__)
    folder.mkdir(parents=True, exist_ok=True)
    foam = persistence_forest(make_porous_cube(10_000, dimension=3, random_state=0))
    interactive_figure(foam, max_bars=12, title="A porous cube").write_html(
        folder / "explore.html"
    )
    foam.bars[0].cycle().to_mesh().write(folder / "explore.vtu")

    plane = persistence_forest(make_porous_cube(1_000, dimension=2, random_state=0))
    film = animate(plane, 24)
    film.save(folder / "explore.gif", writer="pillow", dpi=60)
    save(plt.gcf(), folder / "explore.png")  # the last frame


if __name__ == "__main__":
    main()
