"""The layers that run this package's stats and geoms within plotnine's build."""
