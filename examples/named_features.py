"""From a labelled table to named features: which goods do which shops sell much of?"""

import laros
import numpy as np
import pandas as pd

goods = ["skis", "gloves", "cocoa", "wax", "sunscreen", "sandals", "ice cream"]
goods += [f"item {number}" for number in range(33)]
shops = ["Zermatt", "Davos", "Tromsø", "Nice", "Cádiz", "Split", "Rimini"]
shops += [f"shop {number}" for number in range(23)]

# Made-up sales, as deviations from the usual.
sales = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 30)), index=goods, columns=shops)
sales.loc["skis":"wax", "Zermatt":"Tromsø"] += 12
sales.loc["sunscreen":"ice cream", "Nice":"Rimini"] += 9

result = laros.extract(sales)
print(result, end="\n\n")
for feature in result.features:
    print(feature.row_labels, "in", feature.column_labels)
print("", result.to_frame("columns"), sep="\n")
