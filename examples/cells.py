"""A biologist's job: do three treatments change the shapes of cells, and how?

    python examples/cells.py [cells.csv.gz]

Without a table of real outlines it draws its own label images.
"""

import textwrap

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from _common import command_line, save
from skimage import draw, measure, util
from sklearn.compose import make_column_transformer
from sklearn.model_selection import StratifiedGroupKFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_loopforest.inspection import compare_groups, describe_features
from sklearn_loopforest.plot import ExamplesDisplay, bar_color
from sklearn_loopforest.preprocessing import clouds_from_frame
from sklearn_loopforest.recipes import outline_features

PIXEL = 0.325  # µm
PER_ROW = 4  # An image has so many rows of so many cells.


def drawn_outlines() -> tuple[list[np.ndarray], np.ndarray]:
    rng, angles = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 200)
    treatments, outlines = np.repeat(["control", "blebbing", "stretched"], 96), []
    for treatment in treatments:
        ripple = rng.uniform(0.03, 0.1) if treatment == "blebbing" else 0.01
        radii = 1 + ripple * np.cos(rng.integers(7, 11) * angles)
        radii += 0.08 * rng.random() * np.cos(3 * angles)
        z = rng.uniform(22, 30) * radii * np.exp(1j * angles)
        z += z.real * rng.uniform(0, 0.7 if treatment == "stretched" else 0.3)
        z *= np.exp(6.3j * rng.random())
        outlines.append(np.column_stack([z.real, z.imag]))
    return outlines, treatments


def label_image(outlines: list[np.ndarray]) -> np.ndarray:
    side = int(max(np.ptp(outline) for outline in outlines)) + 4
    labels = np.zeros((PER_ROW * side,) * 2, int)
    for k, outline in enumerate(outlines):
        corner = side * np.array(divmod(k, PER_ROW)) + 2
        labels[draw.polygon(*(outline - outline.min(axis=0) + corner).T)] = k + 1
    return labels


options = command_line(__doc__, "cells.csv.gz")
if options.data:
    table = pd.read_csv(options.data)
    outlines = [x - x.min(axis=0) for x in clouds_from_frame(table, by="sample")]
    treatments = table.groupby("sample")["label"].first().to_numpy()
else:
    outlines, treatments = drawn_outlines()
images, conditions = [], []
for treatment in np.unique(treatments):
    own = [outlines[k] for k in np.flatnonzero(treatments == treatment)]
    for start in range(0, len(own), PER_ROW**2):
        images.append(label_image(own[start : start + PER_ROW**2]))
        conditions.append(treatment)
metadata = pd.DataFrame({"treatment": conditions})

# The job starts here: a row for each cell, with its region and its image's metadata.
cells = pd.DataFrame(
    {"image": number, "label": region.label, "region": region}
    for number, labels in enumerate(images)
    for region in measure.regionprops(labels, spacing=(PIXEL, PIXEL))
).join(metadata, on="image")

model = make_pipeline(
    make_column_transformer((outline_features(), "region")), SVC(C=10)
)
cells["predicted"] = cross_val_predict(
    model, cells, cells.treatment, groups=cells.image, cv=StratifiedGroupKFold(4)
)
print(
    f"accuracy, with folds by image: {(cells.predicted == cells.treatment).mean():.0%}"
)

ruler = outline_features(scaling=None).set_output(transform="pandas")
measures = ruler.fit_transform(cells.region)  # Lengths are in µm.
test = compare_groups(measures, cells.treatment, groups=cells.image, random_state=0)
finding = test.to_frame().join(describe_features(ruler)[["block", "description"]])
finding = finding.drop_duplicates("block").head(5)
print(finding.drop(columns="block").set_index("description").round(4).to_string())

figure = plt.figure(figsize=(11, 4.6), layout="constrained")
left, right = figure.subfigures(1, 2, width_ratios=[1.7, 1])
best = finding.iloc[0]
ExamplesDisplay.from_values(
    cells.region, measures[best.name], y=cells.treatment, ax=left.subplots()
)
title = f"{best.description}: effect {best.effect:.1f}, p = {best.pvalue:.1g}"
left.suptitle(textwrap.fill(title, 70), size="medium")
left.supxlabel(" ")

first = cells[cells.image == 0]
numbers = np.searchsorted(test.classes, first.predicted) + 1
painted = util.map_array(images[0], np.array(first.label), numbers)
colors = np.array([(1, 1, 1), *map(bar_color, range(len(test.classes)))])
ax = right.subplots()
ax.imshow(colors[painted], interpolation="nearest")
ax.set(title=f"predictions in an image of {conditions[0]}", xticks=[], yticks=[])
path = options.output / "cells.png"
save(figure, path)
cells.drop(columns="region").join(measures).to_csv(
    path.with_suffix(".csv"), index=False
)
