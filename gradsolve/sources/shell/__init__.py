"""A shell result as a source: a bound along every weld, and welded solids where one may govern."""
