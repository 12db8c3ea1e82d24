"""The app's one import of a private module: the engine's names that users are not offered."""

from waveext_core._internal import *  # noqa: F403
