"""The state, links, lessons and the experiments behind each plot. No Panel, no Bokeh."""
