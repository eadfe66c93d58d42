"""Guides for ratios, which run from one sample through a ratio of 1 to the other."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from plotnine import guide_colorbar, guide_legend

from ..grammar.compat import keep_theme_off_panels, text_of


@dataclass
class guide_ratio_legend(guide_legend):
    """A legend that shows a cloud's colour and opacity as one line of keys."""

    #: The reference's and the comparison's level.
    samples: tuple[Any, ...] = ()
    #: For each sample, its keys as (label, opacity), with the weakest first.
    marks: Any = ()

    def train(self, scale: Any, aesthetic: Any = None) -> Any:
        trained = super().train(scale, aesthetic)
        if trained:
            # Plotnine merges guides whose hashes are equal.
            self.hash += str(self.marks)
            self._shown = list(scale.get_bounded_breaks())
        return trained

    def draw(self) -> Any:
        from matplotlib.offsetbox import DrawingArea, HPacker, VPacker
        from matplotlib.patches import Circle

        keep_theme_off_panels(self)
        if set(self._shown) != set(self.samples):  # the user's scale has other keys
            return super().draw()
        texts, size = _Texts(), self.theme.getp(("legend_text_legend", "size"), 9)
        vertical = self.elements.is_vertical

        def key(label: str, color: str, alpha: float) -> Any:
            dot = DrawingArea(size, size)
            circle = Circle((size / 2,) * 2, 0.42 * size, fc=color, alpha=alpha, lw=0)
            dot.add_artist(circle)
            packer = HPacker if vertical else VPacker
            return _packed(packer, [dot, texts.add(label)], size / 3)

        def line(children: list[Any]) -> Any:
            if vertical:
                return VPacker(children=children[::-1], sep=size / 4, align="left")
            return HPacker(children=children, sep=size / 2, align="bottom")

        sides = []
        for level, marks, direction in zip(
            self.samples, self.marks, (-1, 1), strict=True
        ):
            row = self.key.iloc[self._shown.index(level)]
            keys = [key(label, row["color"], alpha) for label, alpha in marks]
            keys = keys[::direction]
            name = texts.add(row["label"])
            if vertical:
                sides.append(line([*keys, name] if direction > 0 else [name, *keys]))
            else:
                below = [line(keys)] if keys else []
                sides.append(_packed(VPacker, [name, *below], size / 3))
        body = line([sides[0], key("1", "black", 0), sides[1]])
        self.theme.targets.legend_text_legend = texts
        return _with_title(self, body)


@dataclass
class guide_seamless_colorbar(guide_colorbar):
    """A colour bar drawn as overlapping strips, as a gradient adds 2 MB to an SVG."""

    display: Any = "rectangles"

    def draw(self) -> Any:
        from matplotlib.collections import PolyCollection

        keep_theme_off_panels(self)
        box: Any = super().draw()
        for strips in box.findobj(PolyCollection):
            strips.set(edgecolor="face", linewidth=0.6, antialiased=True)
        return box


@dataclass
class guide_ratio_colorbar(guide_seamless_colorbar):
    """A colour bar with a sample's name, and its contours' line type, at each end."""

    def train(self, scale: Any, aesthetic: Any = None) -> Any:
        self._names = getattr(scale, "samples", ())
        return super().train(scale, aesthetic)

    def draw(self) -> Any:
        from matplotlib.lines import Line2D
        from matplotlib.offsetbox import AuxTransformBox, DrawingArea, HPacker, VPacker

        if self.elements.is_horizontal and len(self.key) >= 5:
            # The labels would collide, so keep every other one, counting from 1.
            steps_from_one = self.key.index - self.key["value"].abs().idxmin()
            self.key["label"] = self.key["label"].where(steps_from_one % 2 == 0, "")
        box: Any = super().draw()
        if not self._names:
            return box
        texts, size = _Texts(), self.theme.getp(("legend_text_colorbar", "size"), 9)
        ends: list[Any] = []
        for name, style in zip(self._names, ("dashed", "solid"), strict=True):
            sample = DrawingArea(1.6 * size, size)
            x, y = [0, 1.6 * size], [size / 2] * 2
            sample.add_artist(Line2D(x, y, c="#222222", ls=style, lw=0.7))
            ends.append(_packed(HPacker, [sample, texts.add(name)], size / 3))
        bar = next(c for c in box.get_children() if isinstance(c, AuxTransformBox))
        if self.elements.is_vertical:
            body = VPacker(children=[ends[1], bar, ends[0]], sep=size / 2, align="left")
        else:
            names = _packed(HPacker, ends, 1.5 * size)
            body = _packed(VPacker, [names, bar], size / 3)
        targets = self.theme.targets
        targets.legend_text_colorbar = [*(targets.legend_text_colorbar or ()), *texts]
        return _with_title(self, body)


class _Texts(list[Any]):
    """The text artists of a guide, collected so that the theme can style them."""

    def add(self, label: Any) -> Any:
        """Return a box with the label's text, and record its text artist."""
        from matplotlib.offsetbox import TextArea

        area = TextArea(str(label))
        self.append(text_of(area))
        return area


def _packed(packer: Any, children: list[Any], gap: float) -> Any:
    return packer(children=children, sep=gap, align="center")


def _with_title(guide: Any, body: Any) -> Any:
    """Return a guide's body packed with its title, on the side that the theme sets."""
    from matplotlib.offsetbox import HPacker, VPacker

    elements, texts = guide.elements, _Texts()
    title = texts.add(guide.title)
    guide.theme.targets.legend_title = texts[0]
    children = [body] if elements.title.is_blank or not guide.title else [title, body]
    side = elements.title_position
    packer = VPacker if side in ("top", "bottom") else HPacker
    return packer(
        children=children[:: -1 if side in ("bottom", "right") else 1],
        sep=max(elements.title.margin, 3),
        align="left" if elements.is_vertical and packer is VPacker else "center",
        pad=elements.margin,
    )
