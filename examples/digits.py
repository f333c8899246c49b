"""The parts of scikit-learn's handwritten digits. Usage: python digits.py [PICTURE]"""

import sys

import matplotlib.pyplot as plt
from laros import LAROS
from sklearn.datasets import load_digits

X, digits = load_digits(return_X_y=True)
model = LAROS(10)  # Where NMF(10) would stand.
significance = model.fit_transform(X)

figure, panels = plt.subplots(2, 5, figsize=(9, 4.4), layout="constrained")
for panel, part, holders in zip(panels.flat, model.components_, significance.T > 0, strict=True):
    panel.imshow(part.reshape(8, 8), cmap="Blues", vmin=0, vmax=16)
    common = [str(digit) for digit in range(10) if holders[digits == digit].mean() > 0.5]
    title = f"{holders.sum()} images" + (f"\nmost {' '.join(common)}" if common else "\n")
    panel.set(title=title, xticks=[], yticks=[])

picture = sys.argv[1] if len(sys.argv) > 1 else "digits.png"
figure.savefig(picture)
print(f"{model.n_components_} parts explain {model.explained_variance_ratio_.sum():.0%}: {picture}")
