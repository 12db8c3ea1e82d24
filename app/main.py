"""The entry point of ``panel serve app``."""

from waveext_app.views.session import create_page

create_page().servable(title="waveext")
