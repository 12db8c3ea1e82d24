"""``python -m waveext_core`` is the ``waveext`` command."""

import sys

from waveext_app.commands import main

if __name__ == "__main__":
    sys.exit(main())
