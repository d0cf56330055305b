"""All that only the book needs. A notebook stores a table with `exhibit`, and puts a
figure or a table on its page with `show`.
"""

import lazy_loader

# The process that runs the notebooks needs neither pandas nor matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
