"""
Ten million rows, left in DuckDB
================================

Simulated fares, with a flat fare to the airport that a violin would smear.
The engine counts the rows into bins, and only those come back.
"""

import duckdb
from plotnine import aes, ggplot, labs

import plotnine_dist as pdist

trips = duckdb.sql("""
    select ['centre', 'docks', 'hills'][1 + range % 3] as zone,
        case when random() < 0.04 + 0.06 * (range % 3) then 52
        else 3 + (12 + 4 * (range % 3)) * (random() + random()) ** 2 / 1.5 end as fare
    from range(10000000)
""")
small = pdist.condense(trips, ["fare"], by=["zone"])
(
    ggplot(small, aes("zone", "fare", freq="freq"))
    + pdist.geom_mirrored()
    + labs(subtitle=f"{small['freq'].sum():,} rows as {len(small):,}")
)
