"""Charts of the initiatives study."""

import polars as pl
from matplotlib.figure import Figure

from island_assets.report.figures import COLOURS, new_figure

_BESTS = (("rank", "IRR", "o"), ("npv_rank", "NPV", "s"), ("saving_rank", "saving", "D"))


def saving_against_investment(results: pl.DataFrame) -> Figure:
    title = f"{results['island'][0]}: saving against investment"
    figure, (ax,) = new_figure(title, synthetic=results["synthetic"].any())
    points = results.with_columns(x=pl.col("investment_eur") / 1e6, y=pl.col("saving_eur") / 1e6)
    front = points.filter("on_front").sort("x")
    ax.scatter(points["x"], points["y"], s=8, color="#b5b5b5", linewidths=0, label="Initiatives")
    ax.step(front["x"], front["y"], where="post", color=COLOURS[0], label="Front: nothing cheaper saves more")
    for (column, measure, marker), colour in zip(_BESTS, COLOURS[1:], strict=False):
        for best in points.filter(pl.col(column) == 1).iter_rows(named=True):
            label = f"Best {measure}: {best['initiative']}"
            ax.scatter(best["x"], best["y"], s=60, marker=marker, color=colour, zorder=3, label=label)
    ax.set(xlabel="Investment, million EUR", ylabel="Saving, million EUR a year")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
