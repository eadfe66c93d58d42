"""Show the plot at the end of an example's cell, as a notebook does."""

from sphinx_gallery.scrapers import figure_rst


def scrape(block, block_vars, gallery_conf):
    plot = block_vars["example_globals"].get("___")  # the cell's last value
    if not type(plot).__module__.startswith("plotnine"):
        return ""
    path = next(block_vars["image_path_iterator"])
    if hasattr(plot, "planes"):  # a tour
        plot.save(path := path.removesuffix(".png") + ".gif", dpi=90)
    else:
        plot.save(path, dpi=150, verbose=False)
    return figure_rst([path], gallery_conf["src_dir"])
