"""Draws levels.png: python docs/images/levels.py"""

from pathlib import Path

from matplotlib.figure import Figure

from frozengas.plots.style import COLORS

BLUE, RED, GREEN = COLORS[:3]


def atom(ax, x, levels, start, end, color):
    """`levels` maps each name to its height. The atom makes the step from `start` to `end`."""
    for name, height in levels.items():
        ax.hlines(height, x - 0.3, x + 0.3, color="black", lw=1.6)
        ax.text(x - 0.38, height, f"${name}$", ha="right", va="center", fontsize=12)
    ax.plot(x, levels[start], "o", color=color, ms=9, zorder=3)
    arrow = {"arrowstyle": "-|>", "color": color, "lw": 1.8, "shrinkA": 5, "shrinkB": 0}
    ax.annotate("", (x, levels[end]), (x, levels[start]), arrowprops=arrow)


figure = Figure(figsize=(9, 3.1), layout="constrained")
transfer, exchange, ladder = figure.subplots(1, 3)
plain = {"s": 2.0, "p": 0.9}

atom(transfer, 0, plain, "s", "p", BLUE)
atom(transfer, 1.4, {"s'": 0.9, "p'": 1.75}, "s'", "p'", RED)
transfer.hlines(2.0, 0.4, 2.0, color="0.5", lw=0.8, ls=":")
transfer.annotate("", (1.9, 1.75), (1.9, 2.0), arrowprops={"arrowstyle": "<->", "shrinkA": 0})
transfer.text(1.98, 1.87, r"$\Delta$", va="center", fontsize=12)
transfer.text(0.08, 1.4, r"$\mu$", color=BLUE, fontsize=12)
transfer.text(1.48, 1.25, r"$\mu'$", color=RED, fontsize=12)
transfer.set_title("Transfer: $s + s' \\to p + p'$\nstrength $v$, tuned by the field")

atom(exchange, 0, plain, "s", "p", BLUE)
atom(exchange, 1.4, plain, "p", "s", BLUE)
exchange.set_title("Exchange: $s + p \\to p + s$\nstrength $u$, always resonant")

for x, end in ((0, "s"), (1.4, "s'")):
    atom(ladder, x, {"s": 0.7, "p": 1.4, "s'": 2.1}, "p", end, GREEN)
ladder.set_title("Transfer between like atoms:\n$p + p \\to s + s'$")

for ax in (transfer, exchange, ladder):
    ax.set(xlim=(-0.8, 2.3), ylim=(0.35, 2.3))
    ax.set_axis_off()
    ax.title.set_fontsize(11)
    for x, name in ((0, "atom 1"), (1.4, "atom 2")):
        ax.text(x, 0.4, name, ha="center", color="0.35")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
