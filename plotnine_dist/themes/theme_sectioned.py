from __future__ import annotations

from plotnine import element_blank, element_rect, theme, theme_gray

_PANEL = "#16181D"


class theme_sectioned(theme_gray):
    """A dark panel with no grid, on which brighter sections read as higher.

    Parameters
    ----------
    base_size : int
        The font size, in points.
    base_family : str, optional
        The font family.

    Examples
    --------
    >>> plot = (
    ...     ggplot(diamonds, aes("cut", "depth"))
    ...     + geom_quartiles()
    ...     + geom_sectioned()
    ...     + theme_sectioned()
    ... )
    """

    def __init__(self, base_size: int = 11, base_family: str | None = None) -> None:
        super().__init__(base_size, base_family)
        self += theme(
            panel_background=element_rect(fill=_PANEL),
            panel_grid_major=element_blank(),
            panel_grid_minor=element_blank(),
            legend_key=element_rect(fill=_PANEL, color="none"),
        )
