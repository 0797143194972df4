"""Run, tune and compare port-logistics algorithms.

`__init__.pyi` lists the public names. Each is imported when it is first used, so `import quaylab` costs
almost nothing.
"""

import lazy_loader

from quaylab.packages import pin_packages

pin_packages()

from solvers.core.version import VERSION as __version__  # noqa: E402, F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
