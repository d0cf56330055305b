"""How every page is filled in: text stays text, and a missing value is an error."""

import jinja2


def templates(package: str, folder: str = ".") -> jinja2.Environment:
    """The templates that lie in a package. Those that end in .html are escaped."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package, folder),
        autoescape=jinja2.select_autoescape(),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
