"""The modal age at death, M: the most common length of adult life."""

import lazy_loader

# The names of __init__.pyi are loaded on first use, so that `modalage --help` does not
# wait for numpy, scipy and pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
